# The tasks from a load up to the next one for which the robot is empty, so there may be several
# loads among them. The first trip of a sequence may be under way.

Task[] tasks
float64 weight  # The most kilograms that are on board at once.

# For later needs: a new field would change the type hash, and cut off robots built before it.
diagnostic_msgs/KeyValue[] extra
