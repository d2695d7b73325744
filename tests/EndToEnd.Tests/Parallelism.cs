// Each test runs a cluster of processes, and most of its time goes in waiting on real time. More at once would starve their viewers.
[assembly: Xunit.v3.Parallelization(MaxThreads = 4)]
