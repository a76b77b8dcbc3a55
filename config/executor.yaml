# An executor's parameters, at their defaults. docs/ros.md describes them.
/**:
  ros__parameters:
    navigation: action  # or topic, or vda5050
    follow_lanes: true
    lift_request_topic: lift_requests  # adapter_lift_requests behind Open-RMF's lift supervisor
    lift_state_topic: lift_states
    door_request_topic: door_requests  # adapter_door_requests behind Open-RMF's door supervisor
    door_state_topic: door_states
    fire_alarm_topic: fire_alarm_trigger
    confirm_at_depot: false
    confirm_at_ward: false
    confirm_timeout: 300.0
    status_period: 1.0
    attempts: 3
    blocked_timeout: 120.0
    retry_delay: 5.0
    reply_timeout: 30.0
    elevator_timeout: 300.0
    door_timeout: 60.0
    dock_timeout: 180.0
    pose_tolerance: 0.5
    near_enough: 1.5
