# All that a late client needs. Published after each planning cycle.

std_msgs/Header header
TaskSequence[] sequences
DeliveryStatus[] deliveries  # The open ones, and those that ended recently.
float64 cost                 # Of what remains.
string algorithm
uint64 iterations
float64 solve_time           # Seconds of wall time.
diagnostic_msgs/DiagnosticStatus[] diagnostics  # As on /diagnostics, the learned times included.
float64 clock_origin         # The POSIX time of the clock's zero; 0 unless it is simulated.
string timezone              # The site's. Empty: the scheduler's computer's.

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: closed (as in place ward_1) and out_of_service (a robot), once for each.
diagnostic_msgs/KeyValue[] extra
