# An executor's parameters, at their defaults. docs/ros.md describes them.
/**:
  ros__parameters:
    lift_request_topic: lift_requests  # adapter_lift_requests behind Open-RMF's lift supervisor
    status_period: 1.0
    attempts: 3
    retry_delay: 5.0
    reply_timeout: 30.0
    elevator_timeout: 300.0
