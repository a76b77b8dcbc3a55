# The tasks from one load up to the next. The first trip of a sequence may be under way.

Task[] tasks
float64 weight  # Kilograms on board when it sets out.

# For later needs: a new field would change the type hash, and cut off robots built before it.
diagnostic_msgs/KeyValue[] extra
