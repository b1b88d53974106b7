name: watch
description: >-
  EXEC gives a null reply instead of results exactly when a watched key has changed.
  EXEC, DISCARD and UNWATCH end the watch.
initial: free
states:
  free: {WATCH?: watching, MULTI?: free_inside, other: free}
  watching: {TOUCH?: changed, UNWATCH?: free, MULTI?: watching_inside, other: watching}
  changed: {UNWATCH?: free, MULTI?: changed_inside, other: changed}
  free_inside: {EXEC?: succeeding, DISCARD?: free, other: free_inside}
  watching_inside: {TOUCH?: changed_inside, EXEC?: succeeding, DISCARD?: free, other: watching_inside}
  changed_inside: {EXEC?: failing, DISCARD?: free, other: changed_inside}
  succeeding: {RESULTS!: free, EXECABORT!: free}
  failing: {NIL!: free, EXECABORT!: free}
