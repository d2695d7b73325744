using Rondo.Library;

// Not Console, which would hide System.Console from the rest of the sidecar.
namespace Rondo.Sidecar.WebConsole;

/// <summary>What the console needs beyond the admin API, from a node or from <c>rondo up</c>.</summary>
internal interface IConsoleHost
{
    /// <summary>The viewer port; null on a node that has none.</summary>
    Uri? Viewer { get; }

    /// <summary>Where viewers reach the cluster, without a final slash; null when that is not known.</summary>
    string? PublicUrl { get; }

    Fixed FixedOf(string name);
}
