using System.Globalization;
using Rondo.Api.Clusters;

namespace Rondo.Cli.Up;

/// <summary>
/// The files by which the other commands find a running <c>rondo up</c> and its token. Its data folder has the token and the port, and
/// the user's own folder says which data folder goes with a port.
/// </summary>
internal sealed class AdminFiles(DataFolder data, int port) : IDisposable
{
    /// <summary>Null when there is none, or this user may not read it.</summary>
    public static string? TokenIn(string dataFolder) => Read(TokenFile(dataFolder));

    public static int? PortOf(string dataFolder) =>
        int.TryParse(Read(PortFile(dataFolder)), CultureInfo.InvariantCulture, out var number) ? number : null;

    public static string? DataFolderOf(int port) => Read(PointerFile(port));

    /// <returns>Null, or why the token cannot be stored. The cluster runs all the same, since serving needs no free space.</returns>
    public string? Write()
    {
        TryWrite(PortFile(data.Root), $"{port}");
        TryWrite(PointerFile(port), data.Root);
        return TryWrite(TokenFile(data.Root), data.AdminToken);
    }

    public void Dispose()
    {
        if (DataFolderOf(port) == data.Root)
        {
            File.Delete(PointerFile(port)!);
        }
    }

    private static string TokenFile(string dataFolder) => Path.Combine(dataFolder, ApiTokens.AdminName);

    private static string PortFile(string dataFolder) => Path.Combine(dataFolder, "control", "port");

    /// <summary>Null for a user who has no home.</summary>
    private static string? PointerFile(int port) =>
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify) is
        { Length: > 0 } folder
            ? Path.Combine(folder, "rondo", "ports", $"{port}")
            : null;

    private static string? Read(string? path)
    {
        try
        {
            return path is null ? null : File.ReadAllText(path).TrimEnd('\r', '\n');
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static string? TryWrite(string? path, string line)
    {
        try
        {
            if (path is not null)
            {
                DataFolder.Replace(path, line + "\n");
            }

            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
    }
}
