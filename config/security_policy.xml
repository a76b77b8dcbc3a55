<?xml version="1.0" encoding="UTF-8"?>
<!-- An SROS 2 policy for a fleet in the root namespace. docs/deployment.md says how to adapt it. -->
<policy version="0.2.0">
  <enclaves>
    <!-- Gives the robots their work. -->
    <enclave path="/scheduler">
      <profiles><profile ns="/" node="scheduler">
        <topics publish="ALLOW">
          <topic>*/task_sequence</topic>
          <topic>delivery_status</topic>
          <topic>refused_requests</topic>
          <topic>fleet_plan</topic>
          <topic>plan_markers</topic>
          <topic>/diagnostics</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>delivery_requests</topic>
          <topic>robot_status</topic>
          <topic>lift_states</topic>
          <topic>fire_alarm_trigger</topic>
        </topics>
        <services reply="ALLOW">
          <service>submit_delivery</service>
          <service>cancel_delivery</service>
          <service>settle_delivery</service>
          <service>set_in_service</service>
          <service>set_closed</service>
          <service>orders/*</service>
          <service>find_deliveries</service>
          <service>replan</service>
          <service>~/*</service>
        </services>
        <services request="ALLOW">
          <service>*/confirm_hand_over</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- One robot's executor, Nav2 and drivers. Copy it for each robot. -->
    <enclave path="/amr1">
      <profiles><profile ns="/" node="executor_amr1">
        <topics publish="ALLOW">
          <topic>robot_status</topic>
          <topic>lift_requests</topic>
          <topic>adapter_lift_requests</topic>
          <topic>door_requests</topic>
          <topic>adapter_door_requests</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>lift_states</topic>
          <topic>door_states</topic>
          <topic>door_supervisor_heartbeat</topic>
          <topic>fire_alarm_trigger</topic>
          <topic>/parameter_events</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
        <topics publish="ALLOW" subscribe="ALLOW">
          <topic>amr1/*</topic>
        </topics>
        <services reply="ALLOW" request="ALLOW">
          <service>amr1/*</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- The executor of the VDA 5050 vehicles. Repeat the lines with tug for each. -->
    <enclave path="/vehicles">
      <profiles><profile ns="/" node="executor_vda5050">
        <topics publish="ALLOW">
          <topic>robot_status</topic>
          <topic>lift_requests</topic>
          <topic>adapter_lift_requests</topic>
          <topic>door_requests</topic>
          <topic>adapter_door_requests</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>tug/task_sequence</topic>
          <topic>lift_states</topic>
          <topic>door_states</topic>
          <topic>door_supervisor_heartbeat</topic>
          <topic>fire_alarm_trigger</topic>
          <topic>/parameter_events</topic>
        </topics>
        <services reply="ALLOW">
          <service>tug/*</service>
          <service>~/*</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- May request and cancel deliveries. -->
    <enclave path="/pharmacy">
      <profiles><profile ns="/" node="amr_scheduler_client">
        <topics publish="ALLOW">
          <topic>delivery_requests</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>delivery_status</topic>
          <topic>refused_requests</topic>
          <topic>fleet_plan</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
        <services request="ALLOW">
          <service>submit_delivery</service>
          <service>cancel_delivery</service>
          <service>orders/cancel</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- Gives every order, in the names of its users, and sees the robots. -->
    <enclave path="/dashboard">
      <profiles><profile ns="/" node="dashboard">
        <topics publish="ALLOW">
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>delivery_status</topic>
          <topic>fleet_plan</topic>
          <topic>robot_status</topic>
          <topic>lift_states</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
        <services request="ALLOW">
          <service>submit_delivery</service>
          <service>orders/*</service>
          <service>find_deliveries</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- May use every command, and RViz. -->
    <enclave path="/operator">
      <profiles><profile ns="/" node="amr_scheduler_client">
        <topics publish="ALLOW">
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>fleet_plan</topic>
          <topic>plan_markers</topic>
          <topic>/diagnostics</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
        <services request="ALLOW">
          <service>submit_delivery</service>
          <service>cancel_delivery</service>
          <service>settle_delivery</service>
          <service>set_in_service</service>
          <service>set_closed</service>
          <service>orders/*</service>
          <service>find_deliveries</service>
          <service>replan</service>
          <service>*/confirm_hand_over</service>
          <service>*/set_paused</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- The building's lift adapter. Put its node's name here. -->
    <enclave path="/elevators">
      <profiles><profile ns="/" node="lift_adapter">
        <topics publish="ALLOW">
          <topic>lift_states</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>lift_requests</topic>
          <topic>/parameter_events</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- The building's door adapter. Put its node's name here. -->
    <enclave path="/doors">
      <profiles><profile ns="/" node="door_adapter">
        <topics publish="ALLOW">
          <topic>door_states</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>door_requests</topic>
          <topic>/parameter_events</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
      </profile></profiles>
    </enclave>
    <!-- Raises and ends the fire alarm. Put its node's name here. -->
    <enclave path="/fire_alarm">
      <profiles><profile ns="/" node="fire_panel">
        <topics publish="ALLOW">
          <topic>fire_alarm_trigger</topic>
          <topic>/rosout</topic>
          <topic>/parameter_events</topic>
        </topics>
        <topics subscribe="ALLOW">
          <topic>/parameter_events</topic>
        </topics>
        <services reply="ALLOW">
          <service>~/*</service>
        </services>
      </profile></profiles>
    </enclave>
  </enclaves>
</policy>
