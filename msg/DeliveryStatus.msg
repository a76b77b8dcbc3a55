# How one request stands.

uint8 QUEUED=0
uint8 PLANNED=1
uint8 ON_BOARD=2
uint8 CANCELLING=3  # Until the robot's report shows whether the cancellation came in time.
uint8 STRANDED=4    # On board a lost robot.
# The final states.
uint8 DELIVERED=5
uint8 CANCELLED=6
uint8 REJECTED=7
uint8 FAILED=8

std_msgs/Header header
string id
DeliveryRequest request
uint8 state
string robot
builtin_interfaces/Time eta       # The expected arrival, then the actual one. Zero: unknown.
float64 on_time                   # The probability of arriving by the deadline; 1 or 0 once there.
string reason
builtin_interfaces/Time deadline  # The request's latest, or the default that applies.
float64 promised -1.0             # on_time as it stood at loading; -1 until then.

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: quoted, requested_by, ended and ended_by.
diagnostic_msgs/KeyValue[] extra
