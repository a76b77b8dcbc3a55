"""One robot's behaviour: tasks in, navigation goals and elevator sessions out."""
