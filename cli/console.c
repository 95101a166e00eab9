// Notes and the progress bar on standard error, and the signals that cancel a job.
#include "cli/framework.h"
#include "io/base/output.h"
#include "io/base/utf8.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define BAR_DELAY 0.25   // seconds before the bar appears, so that a quick job shows none
#define BAR_INTERVAL 0.1 // seconds between redraws
#define ERASE_LINE "\r\033[K"
enum { BAR_CELLS = 30, GRACE_SECONDS = 1, WATCHER_STACK_BYTES = 1 << 19 };

static atomic_int caught_signal;
static atomic_bool stop_at_once, bar_shown;
static bool notes_wanted, bar_wanted;
static double next_draw;
static sem_t signalled;

// ---- Signals ----

void cli_console_clear(void) {
    // Only write(), since the signal handler comes here too.
    if (atomic_exchange(&bar_shown, false) && write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) < 0)
        bar_wanted = false;
}

void cli_console_resignal(void) {
    const int number = caught_signal;
    if (number == 0)
        return;
    cli_console_clear();
    signal(number, SIG_DFL);
    raise(number);
}

static void on_signal(int number) {
    caught_signal = number;
    if (stop_at_once)
        cli_console_resignal();
    sem_post(&signalled);
}

// A job sees a signal only between slabs, and a slab with a huge radius can take minutes.
static void *watch(void *output) {
    while (sem_wait(&signalled) != 0)
        continue;
    sleep(GRACE_SECONDS);
    fcast_output_abandon(output);
    cli_console_resignal();
    return NULL;
}

// Where no thread can be had, a cancelled job still ends after its slab.
static void start_watcher(const char *output) {
    pthread_attr_t attributes;
    pthread_t watcher;
    if (pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, WATCHER_STACK_BYTES);
    pthread_create(&watcher, &attributes, watch, (void *)output);
    pthread_attr_destroy(&attributes);
}

static void catch_signal(int number) {
    struct sigaction before, action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    // What nohup or a shell has set to be ignored stays so.
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

bool cli_cancelled(void) {
    return caught_signal != 0;
}

void cli_stop_at_once(bool allowed) {
    stop_at_once = allowed;
    if (allowed)
        cli_console_resignal();
}

// ---- The monitor ----

static void draw_bar(const char *stage, double fraction) {
    const double done = fmin(fmax(fraction, 0), 1);
    char cells[BAR_CELLS + 1] = "", line[128];
    memset(cells, '-', BAR_CELLS);
    memset(cells, '#', (size_t)(done * BAR_CELLS));
    snprintf(line, sizeof line, "%3.0f%% [%s] %s", 100 * done, cells, stage);
    struct winsize window = {0};
    const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    bar_shown = true;
    fprintf(stderr, "\r%.*s\033[K", has_width ? window.ws_col - 1 : (int)sizeof line, line);
}

static bool on_progress(void *user, const char *stage, double fraction) {
    (void)user;
    if (bar_wanted && fraction >= 1) {
        cli_console_clear();
    } else if (bar_wanted && fcast_now() >= next_draw) {
        draw_bar(stage, fraction);
        next_draw = fcast_now() + BAR_INTERVAL;
    }
    return !cli_cancelled();
}

static void on_note(void *user, bool warning, const char *text) {
    (void)user;
    if (!warning && !notes_wanted)
        return;
    cli_console_clear();
    char safe[2 * sizeof(fcast_error)];
    fcast_printable(text, false, safe, sizeof safe);
    fprintf(stderr, "%s%s\n", warning ? "warning: " : "", safe);
}

fcast_monitor cli_console_open(bool quiet, const char *output) {
    if (sem_init(&signalled, 0, 0) == 0 && output)
        start_watcher(output);
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    catch_signal(SIGHUP);
    // The write then fails in place of the process, and its writer removes the partial file.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    const char *terminal = getenv("TERM");
    notes_wanted = !quiet;
    bar_wanted = !quiet && isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    next_draw = fcast_now() + BAR_DELAY;
    return (fcast_monitor){.progress = on_progress, .note = on_note};
}
