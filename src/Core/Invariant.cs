using System.Diagnostics.CodeAnalysis;

namespace Rondo.Core;

/// <summary>Checks what must always be true of a ledger. The checks are cheap, and run in every build.</summary>
internal static class Invariant
{
    public static void Check([DoesNotReturnIf(false)] bool condition, string message)
    {
        if (!condition)
        {
            throw new InvalidOperationException($"Broken invariant: {message}");
        }
    }
}
