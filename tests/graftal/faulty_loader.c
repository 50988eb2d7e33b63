/* Preloaded into the program under test. It passes everything on to the real Vulkan loader, but the call
   that FAULT names ("submit" or "allocate") fails once it has been made FAULT_AFTER times. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4 };

typedef void *Lookup(void *owner, const char *name);
static Lookup *instance_lookup, *device_lookup;
static int (*real_submit)(void *, uint32_t, void *, uint64_t);
static int (*real_allocate)(void *, void *, void *, void *);

static int fails(const char *call) {
    static int calls;
    return strcmp(getenv("FAULT"), call) == 0 && calls++ >= atoi(getenv("FAULT_AFTER"));
}

static int submit(void *queue, uint32_t count, void *batches, uint64_t fence) {
    return fails("submit") ? DEVICE_LOST : real_submit(queue, count, batches, fence);
}

static int allocate(void *device, void *info, void *callbacks, void *memory) {
    return fails("allocate") ? OUT_OF_DEVICE_MEMORY : real_allocate(device, info, callbacks, memory);
}

static void *look_up_in_device(void *device, const char *name) {
    void *real = device_lookup(device, name);
    if (strcmp(name, "vkQueueSubmit2") == 0) return real_submit = real, submit;
    if (strcmp(name, "vkAllocateMemory") == 0) return real_allocate = real, allocate;
    return real;
}

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    void *real = instance_lookup(instance, name);
    if (real && strcmp(name, "vkGetDeviceProcAddr") == 0) return device_lookup = real, look_up_in_device;
    return real;
}

/* Whoever opens the loader gets this library. */
void *dlopen(const char *file, int flags) {
    void *(*real_dlopen)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    void *library = real_dlopen(file, flags);
    if (!library || !file || strcmp(file, "libvulkan.so.1") != 0) return library;
    instance_lookup = dlsym(library, "vkGetInstanceProcAddr");
    return real_dlopen(getenv("LD_PRELOAD"), flags);
}
