"""Feedback on the air: rounds that are acknowledged, grants, and air time for whoever needs it.

Each flow has an `Origin`, a `Forwarder` at each relay, and a `Sink`, which asks the simulation's `Scheduler` and
`LinkAdapter`; all keep their bits in its `SoftBuffers`. A flow starts afresh when either end has a new run id, which is
why nothing arrives twice. The `Station` knows only frames. A `Duplex` fills them from one `SendQueue` for each peer,
and empties them into the `ReceiveQueue`; fixed slots use the same two queues.

A round has up to 63 frames of one flow, and 48 rounds are under way at once. The SNRs are quartiles of each link's last
24 bursts. Files and a long queue of datagrams take many small grants, for goodput; IP and all else take few large ones.
"""
