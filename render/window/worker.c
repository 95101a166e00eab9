#include "render/window/worker.h"
#include "src/base/clock.h"

static bool on_progress(void *user, const char *stage, double fraction) {
    (void)stage;
    fcast_worker *worker = user;
    worker->percent = (int)(100 * fraction);
    return !worker->cancelled;
}

static void on_note(void *user, bool warning, const char *text) {
    if (warning)
        fcast_set_error(&((fcast_worker *)user)->warning, FCAST_OK, "%s", text);
}

static void *work(void *user) {
    fcast_worker *worker = user;
    worker->status =
        worker->task(worker->argument, &(fcast_monitor){on_progress, on_note, worker}, &worker->error);
    worker->finished = true;
    worker->wake(worker->user);
    return NULL;
}

void fcast_worker_start(fcast_worker *worker, fcast_task *task, void *argument) {
    *worker = (fcast_worker){.wake = worker->wake,
                             .user = worker->user,
                             .busy = true,
                             .started = fcast_now(),
                             .task = task,
                             .argument = argument};
    worker->threaded = pthread_create(&worker->thread, NULL, work, worker) == 0;
    if (!worker->threaded)
        work(worker);
}

bool fcast_worker_collect(fcast_worker *worker) {
    if (!worker->busy || !worker->finished)
        return false;
    if (worker->threaded)
        pthread_join(worker->thread, NULL);
    worker->busy = false;
    return true;
}
