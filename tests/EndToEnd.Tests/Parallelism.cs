// Each test runs a cluster of processes. Many only wait on real time, so two may run at once; more would starve their viewers.
[assembly: Xunit.v3.Parallelization(MaxThreads = 2)]
