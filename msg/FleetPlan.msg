# All that a late client needs. Published after each planning cycle.

std_msgs/Header header
TaskSequence[] sequences
DeliveryStatus[] deliveries  # The open ones, and those that ended recently.
float64 cost                 # Of what remains.
string algorithm
uint64 iterations
float64 solve_time           # Seconds of wall time.

# For later needs: a new field would change the type hash, and cut off robots built before it.
diagnostic_msgs/KeyValue[] extra
