using System.Runtime.CompilerServices;

namespace Rondo.Core;

/// <summary>When the runtime optimises a method.</summary>
internal static class Compiled
{
    /// <summary>
    /// For a method that visits every chunk of a title. The runtime counts calls and not turns of a loop, so it would otherwise run
    /// in its slow first form for a node's first thousand viewers.
    /// </summary>
    public const MethodImplOptions AtOnce = MethodImplOptions.AggressiveOptimization;
}
