<?xml version="1.0" encoding="UTF-8"?>
<!-- What common/vulkan_compat.hpp declares. Used only where the system's vk.xml lacks it. -->
<registry>
  <types>
    <type category="struct" name="VkPhysicalDeviceMaintenance8FeaturesKHR" structextends="VkPhysicalDeviceFeatures2">
      <member values="VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR"><type>VkStructureType</type> <name>sType</name></member>
      <member><type>VkBool32</type> <name>maintenance8</name></member>
    </type>
  </types>
  <extensions>
    <extension name="VK_KHR_maintenance8" type="device">
      <require>
        <enum value="1" name="VK_KHR_MAINTENANCE_8_SPEC_VERSION"/>
        <type name="VkPhysicalDeviceMaintenance8FeaturesKHR"/>
      </require>
    </extension>
  </extensions>
</registry>
