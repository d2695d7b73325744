// Each test runs a cluster of processes. Many only wait on real time, so two may run at once; more would starve their viewers.
[assembly: CollectionBehavior(MaxParallelThreads = 2)]
