"""Orders a vehicle about by VDA 5050. Bytes and the time come in, and bytes go out."""
