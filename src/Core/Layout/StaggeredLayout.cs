namespace Rondo.Core.Layout;

/// <summary>G-SDCL: chunks go round the nodes in cycles, and each cycle starts <c>Stagger</c> nodes further on.</summary>
internal readonly record struct StaggeredLayout(int Nodes, int Stagger)
{
    public const int FastestSpeed = 32;

    public int NodeOf(int chunk) => (int)(((long)(chunk / Nodes) * Stagger + chunk % Nodes) % Nodes);

    /// <summary>
    /// Whether each group of <c>Nodes</c> fetches at this distance visits every node once. Forward play starts on the
    /// first chunk of a cycle, and rewind (a negative distance) on the last.
    /// </summary>
    public bool IsSafe(int distance)
    {
        // A later cycle only rotates the nodes, and each group ends on a cycle boundary, so one group decides.
        var chunk = distance > 0 ? 0 : (Nodes * -distance) - 1;
        var visited = new bool[Nodes];
        for (var fetch = 0; fetch < Nodes; fetch++, chunk += distance)
        {
            if (visited[NodeOf(chunk)])
            {
                return false;
            }

            visited[NodeOf(chunk)] = true;
        }

        return true;
    }

    public IReadOnlyList<int> SafeSpeeds() => [.. Enumerable.Range(1, FastestSpeed).Where(IsSafe)];
}
