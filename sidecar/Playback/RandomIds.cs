using System.Security.Cryptography;

namespace Rondo.Sidecar.Playback;

internal static class RandomIds
{
    /// <summary>Never 0, which stands for none.</summary>
    public static ulong Next() => BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong))) | 1;
}
