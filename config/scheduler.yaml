# The scheduler's parameters, at their defaults. docs/ros.md describes them.
/**:
  ros__parameters:
    planning_period: 5.0
    time_limit: 1.0
    robot_timeout: 30.0
    request_topics: [delivery_requests]
    lift_state_topic: lift_states
    fire_alarm_topic: fire_alarm_trigger
