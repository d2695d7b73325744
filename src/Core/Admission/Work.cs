namespace Rondo.Core.Admission;

/// <summary>The unit in which processor time is planned: bytes moved, and some more for each chunk whatever its size.</summary>
internal static class Work
{
    /// <summary>Asking for a chunk and answering take about as long as moving this many bytes.</summary>
    public const int PerChunk = 200_000;

    public static double Of(int bytes) => (double)bytes + PerChunk;
}
