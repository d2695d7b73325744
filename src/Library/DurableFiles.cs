using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Rondo.Library;

/// <summary>Writes that survive a power cut.</summary>
internal static class DurableFiles
{
    private const int CloseOnExec = 0x80000;

    /// <summary>Leaves the old file or the new one, whole. Only the user can read it.</summary>
    public static void Replace(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using (var file = new FileStream(path + ".new", options))
        {
            file.Write(Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: true);
        }

        File.Move(path + ".new", path, overwrite: true);
        SyncFolder(Path.GetDirectoryName(path)!);
    }

    /// <summary>Makes the names in a folder durable.</summary>
    public static void SyncFolder(string path)
    {
        using var folder = OpenFolder(path);
        RandomAccess.FlushToDisk(folder);
    }

    /// <summary>.NET itself opens only files.</summary>
    public static SafeFileHandle OpenFolder(string path)
    {
        var flags = OperatingSystem.IsLinux() ? CloseOnExec : 0;
        var descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), flags);
        return descriptor >= 0
            ? new(descriptor, ownsHandle: true)
            : throw new IOException($"Cannot open {path}: {Marshal.GetLastPInvokeErrorMessage()}");
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);
}
