<?xml version="1.0"?>
<package format="3">
  <name>rmf_door_msgs</name>
  <version>0.0.0</version>
  <description>The types of rmf_door_msgs that amr_scheduler uses, for a ROS 2 without the real package.</description>
  <maintainer email="maintainers@example.org">The amr_scheduler maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>builtin_interfaces</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
