# One step of a trip.

uint8 LOAD=0      # All the items that are picked up at one stop, which is their origin.
uint8 NAVIGATE=1
uint8 ELEVATOR=2  # From a spot beside the door to the elevator's exit on another floor.
uint8 DELIVER=3
uint8 UNLOAD=4    # Hands an item back at its origin.
uint8 CHARGE=5

string id  # Kept across revisions. A task with an id that has been carried out is not run again.
uint8 kind
string[] requests

# Where it ends.
string place
string floor
geometry_msgs/PoseStamped pose

# For ELEVATOR. A cabin's pose is on that floor's map, and faces out of the door.
string elevator
string from_floor
string to_floor
geometry_msgs/Pose from_cabin
geometry_msgs/Pose to_cabin

builtin_interfaces/Time not_before  # Zero: at once.
float64 duration                    # Expected seconds.
builtin_interfaces/Time eta         # When the robot is at the pose; for LOAD, when loading starts.
float64 eta_sd
float64 on_time
float64 duration_sd

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: charger (the shared one of a CHARGE task, or of the drive there) and dock (its id in Nav2).
diagnostic_msgs/KeyValue[] extra
