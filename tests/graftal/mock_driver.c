/* A Vulkan driver that is lavapipe in the guise of the meanest graphics card that graftal accepts. It lies below
   the validation layer, which therefore holds the program to what it reports:

   - the specification's minimum limits and format features, and its coarsest alignments;
   - device memory that cannot be mapped, and a clock that wraps after 36 bits;
   - rubbish in all new memory, and in attachments that are not loaded.

   MOCK_POISON is the rubbish's byte. MOCK_FAULT names a further flaw:

   submit, allocate   that call fails once it has been made MOCK_FAULT_AFTER times
   limits             it has the specification's minimum also where graftal needs more
   queries            it has neither timestamps nor pipeline statistics
   software           it admits to being a CPU, for which graftal has shader variants of their own
   window             swapchains keep going out of date, and the window sometimes has no area
   suboptimal         every acquire and present is suboptimal, and each new swapchain is announced on stderr
   offscreen          it cannot present to any window */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

/* The calls that are replaced, and those that the replacements make. */
#define REPLACED(X)                                                                                             \
    X(GetDeviceProcAddr) X(GetPhysicalDeviceProperties) X(GetPhysicalDeviceProperties2)                         \
    X(GetPhysicalDeviceFeatures) X(GetPhysicalDeviceFeatures2) X(GetPhysicalDeviceQueueFamilyProperties)        \
    X(GetPhysicalDeviceFormatProperties) X(GetPhysicalDeviceFormatProperties2)                                  \
    X(GetPhysicalDeviceMemoryProperties) X(GetBufferMemoryRequirements) X(GetImageMemoryRequirements)           \
    X(AllocateMemory) X(BindBufferMemory) X(BindImageMemory) X(CmdBeginRendering) X(QueueSubmit2)               \
    X(GetQueryPoolResults) X(GetPhysicalDeviceSurfaceCapabilitiesKHR) X(AcquireNextImageKHR) X(QueuePresentKHR) \
    X(GetPhysicalDeviceSurfaceSupportKHR) X(CreateSwapchainKHR)
#define DECLARE(name) static PFN_vk##name real_##name;
REPLACED(DECLARE)

static int has(const char *fault) {
    return getenv("MOCK_FAULT") && strcmp(getenv("MOCK_FAULT"), fault) == 0;
}

static int fails(const char *call) {
    static int calls;
    return has(call) && calls++ >= atoi(getenv("MOCK_FAULT_AFTER"));
}

static int poison(void) {
    return getenv("MOCK_POISON") ? atoi(getenv("MOCK_POISON")) : 0xff;
}

static void *find(void *chain, VkStructureType type) {
    VkBaseOutStructure *link = chain;
    while (link && link->sType != type) link = link->pNext;
    return link;
}

/* Limits */

static void restrict_properties(VkPhysicalDeviceProperties *properties) {
    strcpy(properties->deviceName, "mock card");
    if (!has("software")) properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    VkPhysicalDeviceLimits *is = &properties->limits;
    is->maxPerStageDescriptorStorageBuffers = has("limits") ? 4 : 24;
    is->maxFragmentCombinedOutputResources = has("limits") ? 4 : 8;
    is->maxTexelBufferElements = has("limits") ? 65536 : 1 << 23;
    is->maxImageDimension2D = is->maxFramebufferWidth = is->maxFramebufferHeight = 4096;
    is->maxViewportDimensions[0] = is->maxViewportDimensions[1] = 4096;
    is->maxImageArrayLayers = 256;
    is->maxUniformBufferRange = 16384;
    is->maxStorageBufferRange = 1 << 27;
    is->maxPushConstantsSize = 128;
    is->maxMemoryAllocationCount = 4096;
    is->maxSamplerAllocationCount = 4000;
    is->bufferImageGranularity = 131072;
    is->maxBoundDescriptorSets = 4;
    is->maxPerStageDescriptorSamplers = is->maxPerStageDescriptorSampledImages = 16;
    is->maxPerStageDescriptorUniformBuffers = 12;
    is->maxPerStageDescriptorStorageImages = 4;
    is->maxPerStageResources = 128;
    is->maxDescriptorSetSamplers = is->maxDescriptorSetSampledImages = 96;
    is->maxDescriptorSetUniformBuffers = 72;
    is->maxDescriptorSetStorageBuffers = is->maxDescriptorSetStorageImages = 24;
    is->maxVertexInputAttributes = is->maxVertexInputBindings = 16;
    is->maxVertexInputAttributeOffset = 2047;
    is->maxVertexInputBindingStride = 2048;
    is->maxVertexOutputComponents = is->maxFragmentInputComponents = 64;
    is->maxFragmentOutputAttachments = is->maxColorAttachments = 4;
    is->maxComputeSharedMemorySize = 16384;
    is->maxComputeWorkGroupCount[0] = is->maxComputeWorkGroupCount[1] = is->maxComputeWorkGroupCount[2] = 65535;
    is->maxComputeWorkGroupInvocations = is->maxComputeWorkGroupSize[0] = is->maxComputeWorkGroupSize[1] = 128;
    is->maxComputeWorkGroupSize[2] = 64;
    is->maxDrawIndirectCount = 65535;
    is->minTexelOffset = is->minTexelGatherOffset = -8;
    is->maxTexelOffset = is->maxTexelGatherOffset = 7;
    is->minTexelBufferOffsetAlignment = is->minUniformBufferOffsetAlignment = 256;
    is->minStorageBufferOffsetAlignment = is->nonCoherentAtomSize = 256;
}

static void GetPhysicalDeviceProperties(VkPhysicalDevice device, VkPhysicalDeviceProperties *properties) {
    real_GetPhysicalDeviceProperties(device, properties);
    restrict_properties(properties);
}

static void GetPhysicalDeviceProperties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2 *properties) {
    real_GetPhysicalDeviceProperties2(device, properties);
    restrict_properties(&properties->properties);
    VkPhysicalDeviceMaintenance3Properties *memory = find(properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
    if (memory) memory->maxMemoryAllocationSize = 1 << 30;
}

static void GetPhysicalDeviceFeatures(VkPhysicalDevice device, VkPhysicalDeviceFeatures *features) {
    real_GetPhysicalDeviceFeatures(device, features);
    features->pipelineStatisticsQuery = !has("queries");
}

static void GetPhysicalDeviceFeatures2(VkPhysicalDevice device, VkPhysicalDeviceFeatures2 *features) {
    real_GetPhysicalDeviceFeatures2(device, features);
    features->features.pipelineStatisticsQuery = !has("queries");
}

enum { CLOCK_BITS = 36 };

static void GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice device, uint32_t *count, VkQueueFamilyProperties *families) {
    real_GetPhysicalDeviceQueueFamilyProperties(device, count, families);
    if (families) families->timestampValidBits = has("queries") ? 0 : CLOCK_BITS;
}

static VkResult GetQueryPoolResults(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count, size_t size,
                                    void *results, VkDeviceSize stride, VkQueryResultFlags flags) {
    VkResult result = real_GetQueryPoolResults(device, pool, first, count, size, results, stride, flags);
    /* A frame has one statistic and several timestamps. The clock wraps just after the first of them. */
    uint64_t *ticks = results, start = ticks[0] + 1;
    for (uint32_t index = 0; count > 1 && index < count; index++) ticks[index] = (ticks[index] - start) % (1ull << CLOCK_BITS);
    return result;
}

/* Formats: part of the specification's table of mandatory support. Any other format has none.
   Gathering needs no feature but SAMPLED, and a comparison may be filtered without FILTERED. */

enum {
    SAMPLED = VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT,
    DRAWN = SAMPLED | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT,
    FILTERED = SAMPLED | VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT,
    BLENDED = DRAWN | FILTERED | VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT,
    STORED = VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT,
    VERTEX = VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT,
    FETCHED = VERTEX | VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT,
};

/* Vulkan 1.3 requires comparison of every depth format that can be sampled. Its bit does not fit an enum. */
#define COMPARED (SAMPLED | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT)

static VkFormatFeatureFlags2 mandatory(VkFormat format) {
    switch (format) {
    case VK_FORMAT_R8_UNORM: case VK_FORMAT_R8G8_UNORM: case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_R16_SFLOAT: case VK_FORMAT_R16G16_SFLOAT: return BLENDED | FETCHED;
    case VK_FORMAT_R8G8B8A8_UNORM: case VK_FORMAT_R16G16B16A16_SFLOAT: return BLENDED | STORED | FETCHED;
    case VK_FORMAT_R8G8B8A8_SRGB: case VK_FORMAT_B8G8R8A8_SRGB: return BLENDED;
    case VK_FORMAT_R8G8B8A8_SNORM: return FILTERED | STORED | FETCHED;
    case VK_FORMAT_R16G16_UNORM: case VK_FORMAT_R16G16_SNORM:
    case VK_FORMAT_R16G16B16A16_UNORM: case VK_FORMAT_R16G16B16A16_SNORM:
    case VK_FORMAT_R32G32B32_UINT: case VK_FORMAT_R32G32B32_SFLOAT: return VERTEX;
    case VK_FORMAT_R8G8B8A8_UINT: case VK_FORMAT_R16G16B16A16_UINT:
    case VK_FORMAT_R32G32_UINT: case VK_FORMAT_R32G32B32A32_UINT:
    case VK_FORMAT_R32_SFLOAT: case VK_FORMAT_R32G32_SFLOAT: case VK_FORMAT_R32G32B32A32_SFLOAT: return DRAWN | STORED | FETCHED;
    case VK_FORMAT_R32_UINT: return DRAWN | STORED | FETCHED | VK_FORMAT_FEATURE_STORAGE_IMAGE_ATOMIC_BIT;
    case VK_FORMAT_R8_UINT: case VK_FORMAT_R16_UINT: case VK_FORMAT_R16G16_UINT: return DRAWN | FETCHED;
    case VK_FORMAT_D16_UNORM: return COMPARED | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
    case VK_FORMAT_D32_SFLOAT: return COMPARED | (has("limits") ? 0 : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT);
    default: return 0;
    }
}

#define RESTRICT_FORMAT(properties, format)                     \
    (properties)->linearTilingFeatures = 0;                     \
    (properties)->optimalTilingFeatures &= mandatory(format);   \
    (properties)->bufferFeatures &= mandatory(format)

static void GetPhysicalDeviceFormatProperties(VkPhysicalDevice device, VkFormat format, VkFormatProperties *properties) {
    real_GetPhysicalDeviceFormatProperties(device, format, properties);
    RESTRICT_FORMAT(properties, format);
}

static void GetPhysicalDeviceFormatProperties2(VkPhysicalDevice device, VkFormat format, VkFormatProperties2 *properties) {
    real_GetPhysicalDeviceFormatProperties2(device, format, properties);
    RESTRICT_FORMAT(&properties->formatProperties, format);
    VkFormatProperties3 *wide = find(properties, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3);
    if (wide) { RESTRICT_FORMAT(wide, format); }
}

/* Memory: the card's own, the host's, and a small window from the host onto the card's. */

static void GetPhysicalDeviceMemoryProperties(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties *memory) {
    (void)device;
    const VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    const VkMemoryPropertyFlags visible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    *memory = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = 3, .memoryTypes = {{local, 0}, {visible, 1}, {local | visible, 2}},
        .memoryHeapCount = 3,
        .memoryHeaps = {{2ull << 30, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}, {2ull << 30, 0}, {64 << 20, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    };
}

static void GetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements *needs) {
    real_GetBufferMemoryRequirements(device, buffer, needs);
    needs->alignment = 256;
    needs->memoryTypeBits = 7;
}

static void GetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements *needs) {
    real_GetImageMemoryRequirements(device, image, needs);
    needs->alignment = 65536;
    needs->memoryTypeBits = 1;
}

static VkResult AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *callbacks,
                               VkDeviceMemory *memory) {
    VkMemoryAllocateInfo plain = *info;
    plain.memoryTypeIndex = 0;
    return fails("allocate") ? VK_ERROR_OUT_OF_DEVICE_MEMORY : real_AllocateMemory(device, &plain, callbacks, memory);
}

/* lavapipe's memory is always mapped, so mapping it once more is harmless. */
static void fill(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size) {
    void *bytes;
    ((PFN_vkMapMemory)real_GetDeviceProcAddr(device, "vkMapMemory"))(device, memory, offset, size, 0, &bytes);
    memset(bytes, poison(), size);
}

static VkResult BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
    VkMemoryRequirements needs;
    real_GetBufferMemoryRequirements(device, buffer, &needs);
    fill(device, memory, offset, needs.size);
    return real_BindBufferMemory(device, buffer, memory, offset);
}

static VkResult BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
    VkMemoryRequirements needs;
    real_GetImageMemoryRequirements(device, image, &needs);
    fill(device, memory, offset, needs.size);
    return real_BindImageMemory(device, image, memory, offset);
}

static VkRenderingAttachmentInfo spoiled(VkRenderingAttachmentInfo attachment) {
    if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE) {
        attachment.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
        for (int channel = 0; channel < 4; channel++) attachment.clearValue.color.float32[channel] = poison() / 255.0f;
    }
    return attachment;
}

static void CmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo *info) {
    VkRenderingInfo changed = *info;
    VkRenderingAttachmentInfo colors[8], depth;
    for (uint32_t index = 0; index < info->colorAttachmentCount; index++) colors[index] = spoiled(info->pColorAttachments[index]);
    changed.pColorAttachments = colors;
    if (info->pDepthAttachment) depth = spoiled(*info->pDepthAttachment), changed.pDepthAttachment = &depth;
    real_CmdBeginRendering(commands, &changed);
}

static VkResult QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *batches, VkFence fence) {
    return fails("submit") ? VK_ERROR_DEVICE_LOST : real_QueueSubmit2(queue, count, batches, fence);
}

/* The window */

static int acquisitions, presentations, minimised_for;

static VkResult GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice device, VkSurfaceKHR surface, VkSurfaceCapabilitiesKHR *limits) {
    VkResult result = real_GetPhysicalDeviceSurfaceCapabilitiesKHR(device, surface, limits);
    if (minimised_for > 0) {
        minimised_for--;
        limits->currentExtent = limits->minImageExtent = limits->maxImageExtent = (VkExtent2D){0, 0};
    }
    return result;
}

static VkResult GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice device, uint32_t family, VkSurfaceKHR surface, VkBool32 *presents) {
    VkResult result = real_GetPhysicalDeviceSurfaceSupportKHR(device, family, surface, presents);
    if (has("offscreen")) *presents = VK_FALSE;
    return result;
}

static VkResult CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info, const VkAllocationCallbacks *callbacks,
                                   VkSwapchainKHR *swapchain) {
    if (has("suboptimal")) fputs("mock card: new swapchain\n", stderr);
    return real_CreateSwapchainKHR(device, info, callbacks, swapchain);
}

static VkResult AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                                    VkFence fence, uint32_t *image) {
    int turn = has("window") ? ++acquisitions % 11 : 1;
    if (turn == 0) minimised_for = 3;
    if (turn == 0 || turn == 3) return VK_ERROR_OUT_OF_DATE_KHR;
    VkResult result = real_AcquireNextImageKHR(device, swapchain, timeout, semaphore, fence, image);
    return result == VK_SUCCESS && (turn == 6 || has("suboptimal")) ? VK_SUBOPTIMAL_KHR : result;
}

static VkResult QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info) {
    VkResult result = real_QueuePresentKHR(queue, info);
    int turn = has("window") ? ++presentations % 13 : 1;
    return turn == 0 ? VK_ERROR_OUT_OF_DATE_KHR : turn == 7 || has("suboptimal") ? VK_SUBOPTIMAL_KHR : result;
}

/* What the loader calls */

static PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char *name);

static PFN_vkVoidFunction replace(const char *name, PFN_vkVoidFunction real) {
#define REPLACE(call) \
    if (real && strcmp(name, "vk" #call) == 0) return real_##call = (PFN_vk##call)real, (PFN_vkVoidFunction)call;
    REPLACED(REPLACE)
    return real;
}

static PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char *name) {
    return replace(name, real_GetDeviceProcAddr(device, name));
}

static void *of_lavapipe(const char *name) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name) {
    return replace(name, ((PFN_vkGetInstanceProcAddr)of_lavapipe(__func__))(instance, name));
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((VkResult (*)(uint32_t *))of_lavapipe(__func__))(version);
}
