# The whole state of one robot. Sent about once a second, and on each change.

uint8 IDLE=0
uint8 WORKING=1
uint8 CHARGING=2
uint8 NOT_READY=3
uint8 FAULT=4

# The phases of an elevator task.
uint8 NONE=0
uint8 QUEUING=1
uint8 CALLING=2
uint8 INSIDE=3

std_msgs/Header header   # A status older than the last one is ignored, and renews no lease.
string name
string floor
geometry_msgs/Pose pose  # On that floor's map.
float64 battery -1.0     # From 0 to 1; -1: unknown.
uint8 state
uint64 revision          # Of the task sequence that it follows.
string task              # The id of the task under way. Empty while it waits for a not_before.
uint8 elevator_phase
string[] on_board        # Request ids.
TaskOutcome[] outcomes
string detail

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: held_up (why its drive gets nowhere), abilities (separated by commas, as in pickups,zones),
# grant (the number of the one that it keeps to) and waits_for (grant, or as in door icu).
diagnostic_msgs/KeyValue[] extra
