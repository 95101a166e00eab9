// One task at a time on a thread of its own, so that the window stays live.
#ifndef FCAST_RENDER_WINDOW_WORKER_H
#define FCAST_RENDER_WINDOW_WORKER_H

#include "src/base/error.h"

#include <pthread.h>
#include <stdatomic.h>

typedef fcast_status fcast_task(void *argument, const fcast_monitor *monitor, fcast_error *error);

typedef struct fcast_worker {
    void (*wake)(void *user); // called from the task's thread as it ends
    void *user;

    bool busy; // from the start until the task is collected
    double started;
    atomic_bool cancelled, finished;
    atomic_int percent;
    bool threaded;
    pthread_t thread;
    fcast_task *task;
    void *argument;

    // Once it is collected.
    fcast_status status;
    fcast_error error;
    fcast_error warning; // the last; its message is empty where there was none
} fcast_worker;

// The worker is not busy. Where no thread can be made, the task runs before this returns.
void fcast_worker_start(fcast_worker *worker, fcast_task *task, void *argument);

// True once for each task, when it has ended.
bool fcast_worker_collect(fcast_worker *worker);

#endif
