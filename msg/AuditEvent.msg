# One entry of a request's audit trail.

builtin_interfaces/Time time
uint8 state  # As in DeliveryStatus.
string robot
string reason
string by    # Who caused it. Empty: nobody, or somebody who gave no name.

# For later needs: a new field would change the type hash, and cut off programs built before it.
diagnostic_msgs/KeyValue[] extra
