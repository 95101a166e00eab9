// Preloaded into the command, fails one of its allocations: the first whose call stack is not yet listed in
// the file named by FAILED_STACKS. It adds that stack to the file, so running the command until the file
// stops growing tries each way in which it can run out of memory.
//
// Only the program's own allocations fail, with those of cJSON, whose results it must check.
// HDF5, Mesa and the OpenMP runtime abort when they are short of memory.
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REPLACEMENT __attribute__((visibility("default")))

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

// A stack is its DEPTH innermost callers in the program, as offsets that addr2line understands.
enum { DEPTH = 3, MAX_FRAMES = 16, MAX_MODULES = 2 };

static struct module { uintptr_t start, end; } modules[MAX_MODULES]; // the program first
static size_t module_count;
static char listed[1 << 20];
static int list_file = -1; // open until an allocation has failed
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static int add_module(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)size, (void)unused;
    if (module_count == 0 || strstr(info->dlpi_name, "/libcjson.")) {
        struct module *module = &modules[module_count++];
        module->start = info->dlpi_addr;
        for (int i = 0; i < info->dlpi_phnum; i++)
            if (info->dlpi_phdr[i].p_type == PT_LOAD)
                module->end = info->dlpi_addr + info->dlpi_phdr[i].p_vaddr + info->dlpi_phdr[i].p_memsz;
    }
    return module_count == MAX_MODULES;
}

__attribute__((constructor)) static void start(void) {
    const char *path = getenv("FAILED_STACKS");
    void *frame;
    backtrace(&frame, 1); // its first call allocates
    list_file = path ? open(path, O_RDWR | O_APPEND) : -1;
    if (list_file < 0 || read(list_file, listed, sizeof listed - 1) < 0)
        abort();
    dl_iterate_phdr(add_module, NULL);
}

static bool holds(const struct module *module, const void *address) {
    return (uintptr_t)address >= module->start && (uintptr_t)address < module->end;
}

static void describe_stack(char *line, size_t room) {
    void *frames[MAX_FRAMES];
    const int count = backtrace(frames, MAX_FRAMES);
    size_t length = 0;
    for (int i = 0, kept = 0; i < count && kept < DEPTH; i++)
        if (holds(&modules[0], frames[i])) {
            const size_t offset = (uintptr_t)frames[i] - modules[0].start - 1;
            length += (size_t)snprintf(line + length, room - length, "%#010zx ", offset);
            kept++;
        }
    snprintf(line + length, room - length, "\n");
}

static bool must_fail(const void *caller) {
    bool ours = false;
    for (size_t i = 0; i < module_count; i++)
        ours |= holds(&modules[i], caller);
    if (!ours)
        return false;

    char line[DEPTH * 20 + 2];
    describe_stack(line, sizeof line);
    pthread_mutex_lock(&lock);
    const bool fail = list_file >= 0 && !strstr(listed, line);
    if (fail) {
        if (write(list_file, line, strlen(line)) < 0 || close(list_file) != 0)
            abort();
        list_file = -1;
        errno = ENOMEM;
    }
    pthread_mutex_unlock(&lock);
    return fail;
}

#define FAILS() must_fail(__builtin_return_address(0))

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved ones
REPLACEMENT void *malloc(size_t size) {
    return FAILS() ? NULL : __libc_malloc(size);
}

REPLACEMENT void *calloc(size_t count, size_t size) {
    return FAILS() ? NULL : __libc_calloc(count, size);
}

REPLACEMENT void *realloc(void *block, size_t size) {
    return FAILS() ? NULL : __libc_realloc(block, size);
}

REPLACEMENT int posix_memalign(void **block, size_t alignment, size_t size) {
    void *made = FAILS() ? NULL : __libc_memalign(alignment, size);
    if (!made)
        return ENOMEM;
    *block = made;
    return 0;
}

static char *copy_text(const char *text, size_t length) {
    char *copy = __libc_calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

REPLACEMENT char *strdup(const char *text) {
    return FAILS() ? NULL : copy_text(text, strlen(text));
}

REPLACEMENT char *strndup(const char *text, size_t limit) {
    return FAILS() ? NULL : copy_text(text, strnlen(text, limit));
}

REPLACEMENT int asprintf(char **text, const char *format, ...) {
    if (FAILS())
        return -1;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(text, format, arguments);
    va_end(arguments);
    return length;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
