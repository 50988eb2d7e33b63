/* A Vulkan layer for `scripts/other-drivers`. It records what graftal compiles. With COMPILE_LAYER_DROP it drops
   every draw and dispatch, so that a run costs little more than its compiling.

   In the folder COMPILE_LAYER_FOLDER it writes each shader module as HASH.spv, and its debug name as a line of
   shaders.tsv. If RADV_FORCE_FAMILY names an AMD chip, it also builds a twin of each pipeline on RADV, which can
   compile for a chip that is not there but can do nothing else. RADV's figures go to statistics.tsv. */
#include <dlfcn.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>
#include <vulkan/vulkan.h>

static PFN_vkGetInstanceProcAddr next_instance_function, radv_function;
static PFN_vkGetDeviceProcAddr next_device_function;
static VkInstance radv_instance;
static VkDevice radv;

#define NEXT(device, call) ((PFN_vk##call)next_device_function(device, "vk" #call))
#define RADV(call) ((PFN_vk##call)radv_function(radv_instance, "vk" #call))

static void require(int holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "compile layer: cannot %s\n", what);
    _Exit(1);
}

static FILE *output(const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("COMPILE_LAYER_FOLDER"), name);
    FILE *file = fopen(path, mode);
    require(file != NULL, "write to COMPILE_LAYER_FOLDER");
    return file;
}

/* Objects. The newest comes first, since a driver may use a destroyed object's handle again. */

typedef struct Object {
    void *handle, *twin;
    /* Of a shader module's code. */
    uint64_t hash;
    struct Object *older;
} Object;

static Object *newest;
/* graftal builds pipelines on several threads. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void remember(void *handle, void *twin, uint64_t hash) {
    Object *object = malloc(sizeof *object);
    pthread_mutex_lock(&lock);
    *object = (Object){handle, twin, hash, newest};
    newest = object;
    pthread_mutex_unlock(&lock);
}

static const Object *recall(const void *handle) {
    pthread_mutex_lock(&lock);
    const Object *object = newest;
    pthread_mutex_unlock(&lock);
    while (object && object->handle != handle) object = object->older;
    require(object != NULL, "find an object that a pipeline uses");
    return object;
}

/* Shaders and layouts */

static uint64_t fnv1a(const unsigned char *bytes, size_t count) {
    uint64_t hash = 0xcbf29ce484222325;
    while (count--) hash = (hash ^ *bytes++) * 0x100000001b3;
    return hash;
}

static VkResult CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *info, const VkAllocationCallbacks *callbacks,
                                   VkShaderModule *module) {
    uint64_t hash = fnv1a((const unsigned char *)info->pCode, info->codeSize);
    char name[32];
    snprintf(name, sizeof name, "%016" PRIx64 ".spv", hash);
    /* Whoever comes second writes the same bytes. */
    FILE *file = output(name, "w");
    fwrite(info->pCode, 1, info->codeSize, file);
    fclose(file);

    VkShaderModule twin = NULL;
    require(!radv || RADV(CreateShaderModule)(radv, info, NULL, &twin) == VK_SUCCESS, "give RADV a shader");
    VkResult result = NEXT(device, CreateShaderModule)(device, info, callbacks, module);
    remember(*module, twin, hash);
    return result;
}

static VkResult SetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info) {
    (void)device;
    if (info->objectType == VK_OBJECT_TYPE_SHADER_MODULE) {
        FILE *file = output("shaders.tsv", "a");
        fprintf(file, "%016" PRIx64 "\t%s\n", recall((void *)info->objectHandle)->hash, info->pObjectName);
        fclose(file);
    }
    return VK_SUCCESS;
}

static VkResult CreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                          const VkAllocationCallbacks *callbacks, VkDescriptorSetLayout *layout) {
    VkDescriptorSetLayout twin = NULL;
    require(!radv || RADV(CreateDescriptorSetLayout)(radv, info, NULL, &twin) == VK_SUCCESS, "give RADV a set layout");
    VkResult result = NEXT(device, CreateDescriptorSetLayout)(device, info, callbacks, layout);
    remember(*layout, twin, 0);
    return result;
}

static VkResult CreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo *info, const VkAllocationCallbacks *callbacks,
                                     VkPipelineLayout *layout) {
    VkDescriptorSetLayout sets[info->setLayoutCount];
    for (uint32_t index = 0; index < info->setLayoutCount; index++) sets[index] = recall(info->pSetLayouts[index])->twin;
    VkPipelineLayoutCreateInfo twin_info = *info;
    twin_info.pSetLayouts = sets;
    VkPipelineLayout twin = NULL;
    require(!radv || RADV(CreatePipelineLayout)(radv, &twin_info, NULL, &twin) == VK_SUCCESS, "give RADV a pipeline layout");
    VkResult result = NEXT(device, CreatePipelineLayout)(device, info, callbacks, layout);
    remember(*layout, twin, 0);
    return result;
}

/* Pipelines */

/* Writes a line for each stage: the hash of the pipeline's shaders, that of the stage's own, and NAME=VALUE for each figure. */
static void write_statistics(VkPipeline twin, const VkPipelineShaderStageCreateInfo *stages, uint32_t stage_count) {
    enum { MAX_EXECUTABLES = 8, MAX_STATISTICS = 64 };
    uint64_t pipeline_hash = 0;
    for (uint32_t stage = 0; stage < stage_count; stage++) pipeline_hash ^= recall(stages[stage].module)->hash;
    VkPipelineInfoKHR pipeline = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, .pipeline = twin};
    VkPipelineExecutablePropertiesKHR executables[MAX_EXECUTABLES] = {0};
    uint32_t executable_count = MAX_EXECUTABLES;
    RADV(GetPipelineExecutablePropertiesKHR)(radv, &pipeline, &executable_count, executables);
    for (uint32_t index = 0; index < executable_count; index++) {
        VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, NULL, twin, index};
        VkPipelineExecutableStatisticKHR statistics[MAX_STATISTICS] = {0};
        uint32_t count = MAX_STATISTICS;
        RADV(GetPipelineExecutableStatisticsKHR)(radv, &executable, &count, statistics);
        for (uint32_t stage = 0; stage < stage_count; stage++) {
            if (!(executables[index].stages & stages[stage].stage)) continue;
            /* A line is shorter than the stream's buffer, and so is appended whole. */
            FILE *file = output("statistics.tsv", "a");
            fprintf(file, "%016" PRIx64 "\t%016" PRIx64, pipeline_hash, recall(stages[stage].module)->hash);
            for (uint32_t at = 0; at < count; at++) fprintf(file, "\t%s=%" PRIu64, statistics[at].name, statistics[at].value.u64);
            fputc('\n', file);
            fclose(file);
        }
    }
    RADV(DestroyPipeline)(radv, twin, NULL);
}

static VkResult CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count, const VkComputePipelineCreateInfo *infos,
                                       const VkAllocationCallbacks *callbacks, VkPipeline *pipelines) {
    for (uint32_t index = 0; radv && index < count; index++) {
        VkComputePipelineCreateInfo info = infos[index];
        info.flags |= VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR;
        info.layout = recall(info.layout)->twin;
        info.stage.module = recall(info.stage.module)->twin;
        VkPipeline twin;
        VkResult result = RADV(CreateComputePipelines)(radv, NULL, 1, &info, NULL, &twin);
        if (result != VK_SUCCESS) return result;
        write_statistics(twin, &infos[index].stage, 1);
    }
    return NEXT(device, CreateComputePipelines)(device, cache, count, infos, callbacks, pipelines);
}

static VkResult CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count, const VkGraphicsPipelineCreateInfo *infos,
                                        const VkAllocationCallbacks *callbacks, VkPipeline *pipelines) {
    for (uint32_t index = 0; radv && index < count; index++) {
        VkGraphicsPipelineCreateInfo info = infos[index];
        VkPipelineShaderStageCreateInfo stages[info.stageCount];
        for (uint32_t stage = 0; stage < info.stageCount; stage++) {
            stages[stage] = info.pStages[stage];
            stages[stage].module = recall(stages[stage].module)->twin;
        }
        info.flags |= VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR;
        info.layout = recall(info.layout)->twin;
        info.pStages = stages;
        VkPipeline twin;
        VkResult result = RADV(CreateGraphicsPipelines)(radv, NULL, 1, &info, NULL, &twin);
        if (result != VK_SUCCESS) return result;
        write_statistics(twin, infos[index].pStages, info.stageCount);
    }
    return NEXT(device, CreateGraphicsPipelines)(device, cache, count, infos, callbacks, pipelines);
}

/* Opens RADV past the loader, with the features that the program asks of its own device. */
static void open_radv(VkDeviceCreateInfo info) {
    void *library = dlopen("libvulkan_radeon.so", RTLD_NOW);
    require(library != NULL, "load libvulkan_radeon.so");
    radv_function = (PFN_vkGetInstanceProcAddr)dlsym(library, "vk_icdGetInstanceProcAddr");
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo instance = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    require(RADV(CreateInstance)(&instance, NULL, &radv_instance) == VK_SUCCESS, "start RADV");
    VkPhysicalDevice chip;
    uint32_t count = 1;
    require(RADV(EnumeratePhysicalDevices)(radv_instance, &count, &chip) >= 0 && count == 1, "find RADV_FORCE_FAMILY's chip");

    const char *extensions[] = {"VK_KHR_push_descriptor", "VK_KHR_pipeline_executable_properties"};
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR statistics = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, (void *)info.pNext, VK_TRUE};
    info.pNext = &statistics;
    info.enabledExtensionCount = sizeof extensions / sizeof *extensions;
    info.ppEnabledExtensionNames = extensions;
    require(RADV(CreateDevice)(chip, &info, NULL, &radv) == VK_SUCCESS, "open RADV's device");
}

/* What the loader calls. Its links to the next layer lie in the pNext chains of the two creations. */

static VkResult CreateInstance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *callbacks, VkInstance *instance) {
    VkLayerInstanceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO) link = (void *)link->pNext;
    next_instance_function = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    return ((PFN_vkCreateInstance)next_instance_function(NULL, "vkCreateInstance"))(info, callbacks, instance);
}

static VkResult CreateDevice(VkPhysicalDevice adapter, const VkDeviceCreateInfo *info, const VkAllocationCallbacks *callbacks,
                             VkDevice *device) {
    VkLayerDeviceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO) link = (void *)link->pNext;
    PFN_vkCreateDevice create = (PFN_vkCreateDevice)link->u.pLayerInfo->pfnNextGetInstanceProcAddr(NULL, "vkCreateDevice");
    next_device_function = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    if (getenv("RADV_FORCE_FAMILY") && !radv) open_radv(*info);
    return create(adapter, info, callbacks, device);
}

static void drop_command(void) {}

#define REPLACE(call) \
    if (strcmp(name, "vk" #call) == 0) return (PFN_vkVoidFunction)call;

static PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char *name) {
    REPLACE(GetDeviceProcAddr) REPLACE(CreateShaderModule) REPLACE(SetDebugUtilsObjectNameEXT)
    REPLACE(CreateDescriptorSetLayout) REPLACE(CreatePipelineLayout)
    REPLACE(CreateComputePipelines) REPLACE(CreateGraphicsPipelines)
    if (getenv("COMPILE_LAYER_DROP") && (strstr(name, "vkCmdDraw") || strstr(name, "vkCmdDispatch"))) return drop_command;
    return next_device_function(device, name);
}

static PFN_vkVoidFunction GetInstanceProcAddr(VkInstance instance, const char *name) {
    REPLACE(GetInstanceProcAddr) REPLACE(CreateInstance) REPLACE(CreateDevice) REPLACE(SetDebugUtilsObjectNameEXT)
    return next_instance_function(instance, name);
}

VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *interface) {
    interface->loaderLayerInterfaceVersion = 2;
    interface->pfnGetInstanceProcAddr = GetInstanceProcAddr;
    interface->pfnGetDeviceProcAddr = GetDeviceProcAddr;
    interface->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
