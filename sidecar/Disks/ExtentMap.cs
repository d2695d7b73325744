using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Sidecar.Disks;

/// <summary>Asks Linux where a file lies on its device, through the FIEMAP ioctl. Its structs are laid out here in 64-bit words.</summary>
internal static class ExtentMap
{
    private const uint Request = 0xC020660B;
    private const int ExtentsPerCall = 128;
    private const int MaxExtents = 1 << 16;

    // struct fiemap. The upper half of the flags word is the number of extents found.
    private const int StartWord = 0;
    private const int LengthWord = 1;
    private const int FlagsWord = 2;
    private const int CapacityWord = 3;
    private const int HeaderWords = 4;

    // struct fiemap_extent, of which an array follows the header.
    private const int OffsetWord = 0;
    private const int AddressWord = 1;
    private const int SizeWord = 2;
    private const int ExtentWords = 7;

    /// <summary>Each part of the file, in file order; nothing when the file system will not say.</summary>
    public static List<(long Offset, long Address)> Of(SafeFileHandle file)
    {
        var extents = new List<(long, long)>();
        var words = new long[HeaderWords + (ExtentWords * ExtentsPerCall)];
        var from = 0L;
        var hasMore = OperatingSystem.IsLinux();
        while (hasMore && extents.Count < MaxExtents)
        {
            words[StartWord] = from;
            words[LengthWord] = long.MaxValue - from;
            words[FlagsWord] = 0;
            words[CapacityWord] = ExtentsPerCall;
            var result = Ioctl(file, Request, words);
            var found = result == 0 ? (int)(words[FlagsWord] >> 32) : 0;
            for (var index = 0; index < found; index++)
            {
                var extent = words.AsSpan(HeaderWords + (index * ExtentWords), ExtentWords);
                extents.Add((extent[OffsetWord], extent[AddressWord]));
                from = extent[OffsetWord] + extent[SizeWord];
            }

            hasMore = found == ExtentsPerCall;
        }

        return extents;
    }

    [DllImport("libc", EntryPoint = "ioctl")]
    private static extern int Ioctl(SafeFileHandle file, nuint request, [In, Out] long[] argument);
}
