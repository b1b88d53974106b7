# Plausible to anyone who knows SQL, and wrong: Redis runs the other commands all the same.
name: rollback
description: A transaction in which a command fails gives no results.
import: {redis: rules.yaml}
formula: always (LPUSH_ON_TEXT/QUEUED -> not RESULTS! unless (redis.closing and next not RESULTS!))
