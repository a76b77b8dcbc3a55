# How a task ended. Repeated until a task sequence no longer lists the task.

string task
string[] requests
bool success
builtin_interfaces/Time started
builtin_interfaces/Time finished
string reason
bool skipped  # It was not tried, because the robot was not where or as the task assumed.

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: door (the one that did not open).
diagnostic_msgs/KeyValue[] extra
