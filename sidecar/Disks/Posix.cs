using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Sidecar.Disks;

/// <summary>
/// The file calls that .NET lacks. Those that only help do nothing where the system or file system has no such thing.
/// </summary>
internal static class Posix
{
    private const int SetStatusFlags = 4;
    private const int StartWriteback = 2;
    private const int DontNeed = 4;
    private const int ExclusiveNoWait = 6;
    private const int CloseOnExec = 0x80000;

    private static readonly int Direct = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? 0x10000 : 0x4000;

    /// <summary>Makes reads bypass the page cache. They must then be aligned in memory, offset and length.</summary>
    public static bool TryBypassCache(SafeFileHandle file) => OperatingSystem.IsLinux() && Fcntl(file, SetStatusFlags, Direct) == 0;

    public static bool TryPreallocate(SafeFileHandle file, long offset, long length) =>
        OperatingSystem.IsLinux() && Fallocate(file, 0, offset, length) == 0;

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
    public static void Link(string existing, string name)
    {
        if (HardLink(Encoding.UTF8.GetBytes(existing + '\0'), Encoding.UTF8.GetBytes(name + '\0')) != 0)
        {
            throw new IOException($"Cannot link to {existing}: {Marshal.GetLastPInvokeErrorMessage()}");
        }
    }

    /// <summary>Makes the names in a folder durable.</summary>
    public static void SyncFolder(string path)
    {
        using var folder = OpenFolder(path);
        RandomAccess.FlushToDisk(folder);
    }

    /// <summary>Takes the folder's advisory lock, which lasts until the handle is closed or the process ends.</summary>
    /// <returns>Null when another holds it.</returns>
    public static SafeFileHandle? TryLockFolder(string path)
    {
        var folder = OpenFolder(path);
        if (Flock(folder, ExclusiveNoWait) == 0)
        {
            return folder;
        }

        folder.Dispose();
        return null;
    }

    private static SafeFileHandle OpenFolder(string path)
    {
        var flags = OperatingSystem.IsLinux() ? CloseOnExec : 0;
        var descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), flags);
        return descriptor >= 0
            ? new(descriptor, ownsHandle: true)
            : throw new IOException($"Cannot open {path}: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "link", SetLastError = true)]
    private static extern int HardLink(byte[] existing, byte[] name);

    [DllImport("libc", EntryPoint = "fcntl")]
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
