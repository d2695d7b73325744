using System.Buffers.Text;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Sidecar.Disks;

/// <summary>How long the thread that made it has waited for a processor, which must not be blamed on the disk.</summary>
internal sealed class ProcessorWait : IDisposable
{
    private const string Statistics = "/proc/thread-self/schedstat";

    private readonly SafeFileHandle? _file = File.Exists(Statistics) ? File.OpenHandle(Statistics) : null;

    /// <summary>Zero where the system does not say.</summary>
    public TimeSpan Total
    {
        get
        {
            // Nanoseconds on a processor, nanoseconds waiting for one, and time slices.
            Span<byte> line = stackalloc byte[96];
            line = line[..(_file is null ? 0 : RandomAccess.Read(_file, line, 0))];
            return Utf8Parser.TryParse(line[(line.IndexOf((byte)' ') + 1)..], out long nanoseconds, out _)
                ? TimeSpan.FromTicks(nanoseconds / TimeSpan.NanosecondsPerTick)
                : TimeSpan.Zero;
        }
    }

    public void Dispose() => _file?.Dispose();
}
