using System.Runtime.CompilerServices;

namespace Rondo.Nodes.Runtime;

internal static class Tasks
{
    /// <summary>Waits for a task to end in any way, without throwing, and comes back to the loop.</summary>
    public static ConfiguredTaskAwaitable Ended(this Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
}
