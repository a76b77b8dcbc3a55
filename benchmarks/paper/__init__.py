"""The experiments of Cheng, Zhao, Yuan and Wu (2023), section 6."""
