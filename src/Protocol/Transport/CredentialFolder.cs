using System.Security.Cryptography;

namespace Rondo.Protocol.Transport;

/// <summary>The credentials in a folder, as they are now. Each new connection takes them; open ones are left alone.</summary>
internal sealed class CredentialFolder
{
    public static readonly TimeSpan RereadInterval = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly string _directory;
    private readonly TimeProvider _time;
    private CredentialFiles _files;
    private NodeCredentials _credentials;
    private long _readAt;

    public CredentialFolder(string directory, TimeProvider time)
    {
        _directory = directory;
        _time = time;
        _readAt = time.GetTimestamp();
        _files = CredentialFiles.Read(directory);
        _credentials = new(_files);
    }

    public NodeCredentials Current()
    {
        lock (_lock)
        {
            if (_time.GetElapsedTime(_readAt) >= RereadInterval)
            {
                _readAt = _time.GetTimestamp();
                Reread();
            }

            return _credentials;
        }
    }

    private void Reread()
    {
        try
        {
            var files = CredentialFiles.Read(_directory);
            if (files != _files)
            {
                _credentials = new(files);
                _files = files;
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            // Caught between two files of a renewal. The old credentials stay valid until the next look.
        }
    }
}
