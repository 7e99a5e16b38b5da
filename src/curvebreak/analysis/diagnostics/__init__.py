"""Is what the changes leave independent, and what is each change made of?"""
