# The whole of what one robot has left to do.

std_msgs/Header header
string robot
uint64 revision                       # Grows when the tasks change. Estimates change without it.
Trip[] trips
builtin_interfaces/Time load_until    # The lease: no load may start later.
string elevator_grant                 # The elevator that it is this robot's turn to call.
builtin_interfaces/Time status_stamp  # Of the newest status that it takes into account.
string[] taken_off                    # Items that an operator says are no longer on board.

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: withdrawn, and those of the grant: grant, reserved, stand, stand_floor, drive, arrives,
# closed, waits_for, behind and fire. docs/ros.md describes them. A grant changes without the revision.
diagnostic_msgs/KeyValue[] extra
