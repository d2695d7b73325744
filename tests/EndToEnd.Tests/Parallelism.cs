// Each test runs a cluster of processes, and two at once would starve each other's viewers on a small machine.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]
