"""What every solver runs on: the run, its record, the source of its values, the journal and the workers."""
