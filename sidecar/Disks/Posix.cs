using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Rondo.Library;

namespace Rondo.Sidecar.Disks;

/// <summary>
/// The file calls that .NET lacks. Those that only help do nothing where the system or file system has no such thing.
/// </summary>
internal static class Posix
{
    private const int SetStatusFlags = 4;
    private const int StartWriteback = 2;
    private const int DontNeed = 4;
    private const int PunchAndKeepSize = 3;
    private const int ExclusiveNoWait = 6;
    private const int CloseOnExec = 0x80000;
    private const int NoWait = 0x800;
    private const int SetSignal = 10;
    private const int UrgentSignal = 23;
    private const int SetLease = 1024;
    private const int ReadLease = 0;
    private const int TryAgain = 11;

    private static readonly int Direct = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? 0x10000 : 0x4000;

    /// <summary>Makes reads bypass the page cache. They must then be aligned in memory, offset and length.</summary>
    public static bool TryBypassCache(SafeFileHandle file) => OperatingSystem.IsLinux() && Fcntl(file, SetStatusFlags, Direct) == 0;

    public static bool TryPreallocate(SafeFileHandle file, long offset, long length) =>
        OperatingSystem.IsLinux() && Fallocate(file, 0, offset, length) == 0;

    /// <summary>Gives back the space of a part of a file, which then reads as zeros.</summary>
    public static void PunchHole(SafeFileHandle file, long offset, long length)
    {
        if (OperatingSystem.IsLinux())
        {
            _ = Fallocate(file, PunchAndKeepSize, offset, length);
        }
    }

    /// <summary>Keeps dirty pages from piling up into one long flush that would hold up reads.</summary>
    public static void BeginFlush(SafeFileHandle file, long offset, long length)
    {
        if (OperatingSystem.IsLinux())
        {
            _ = SyncFileRange(file, offset, length, StartWriteback);
        }
    }

    public static void DropCache(SafeFileHandle file)
    {
        if (OperatingSystem.IsLinux())
        {
            _ = Fadvise(file, 0, 0, DontNeed);
        }
    }

    /// <summary>The free space where the folder is, or would be if it were made again.</summary>
    public static long FreeBytes(string folder)
    {
        try
        {
            return new DriveInfo(folder).AvailableFreeSpace;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Path.GetDirectoryName(folder) is { Length: > 0 } parent ? FreeBytes(parent) : 0;
        }
    }

    /// <summary>Gives a file a second name. Its bytes stay until both names are gone.</summary>
    public static bool TryLink(string existing, string name) =>
        HardLink(Encoding.UTF8.GetBytes(existing + '\0'), Encoding.UTF8.GetBytes(name + '\0')) == 0;

    /// <summary>Takes the folder's advisory lock, which lasts until the handle is closed or the process ends.</summary>
    /// <returns>Null when another holds it.</returns>
    public static SafeFileHandle? TryLockFolder(string path)
    {
        var folder = DurableFiles.OpenFolder(path);
        if (Flock(folder, ExclusiveNoWait) == 0)
        {
            return folder;
        }

        folder.Dispose();
        return null;
    }

    /// <summary>
    /// Whether some process has the file open for writing. Linux refuses a read lease then. False when that cannot be told, as for
    /// another user's file.
    /// </summary>
    public static bool IsBeingWritten(string path)
    {
        var descriptor = OperatingSystem.IsLinux() ? Open(Encoding.UTF8.GetBytes(path + '\0'), CloseOnExec | NoWait) : -1;
        if (descriptor < 0)
        {
            return false;
        }

        // The lease ends with the handle. A writer who comes before that causes a signal, which must be one that is ignored.
        using var file = new SafeFileHandle(descriptor, ownsHandle: true);
        return Fcntl(file, SetSignal, UrgentSignal) == 0
            && Fcntl(file, SetLease, ReadLease) != 0
            && Marshal.GetLastPInvokeError() == TryAgain;
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "link", SetLastError = true)]
    private static extern int HardLink(byte[] existing, byte[] name);

    [DllImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static extern int Fcntl(SafeFileHandle file, int command, int argument);

    [DllImport("libc", EntryPoint = "flock")]
    private static extern int Flock(SafeFileHandle file, int operation);

    [DllImport("libc", EntryPoint = "fallocate")]
    private static extern int Fallocate(SafeFileHandle file, int mode, long offset, long length);

    [DllImport("libc", EntryPoint = "sync_file_range")]
    private static extern int SyncFileRange(SafeFileHandle file, long offset, long length, uint flags);

    [DllImport("libc", EntryPoint = "posix_fadvise")]
    private static extern int Fadvise(SafeFileHandle file, long offset, long length, int advice);
}
