using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using Google.Protobuf;
using Rondo.Core.Viewers;
using Rondo.Protocol;

namespace Rondo.Nodes.Revoking;

/// <summary>
/// The links and viewers that have been revoked. Two sets that have merged the same revocations are equal, in whatever order those came.
/// Only the loop changes it, and any thread may ask what it covers.
/// </summary>
internal sealed class RevocationSet
{
    /// <summary>Two nodes exchange only the buckets whose digests differ.</summary>
    private const int Buckets = 256;

    private readonly ConcurrentDictionary<(string Person, ulong Link), Revocation> _bySubject = [];
    private readonly HashSet<(string Person, ulong Link)>?[] _subjects = new HashSet<(string, ulong)>[Buckets];
    private readonly ulong[] _digests = new ulong[Buckets];

    public IReadOnlyList<ulong> Digests => _digests;

    public bool Covers(Permit permit) => permit.Link != 0 && (Holds((permit.Person, 0)) || Holds(("", permit.Link)));

    /// <returns>Those that were news.</returns>
    public List<Revocation> Merge(IEnumerable<Revocation> revocations, DateTimeOffset now)
    {
        List<Revocation> news = [];
        foreach (var revocation in revocations.Where(revocation => !HasRunOut(revocation, now)))
        {
            var known = _bySubject.GetValueOrDefault(SubjectOf(revocation));
            if (known is null || OrderOf(revocation).CompareTo(OrderOf(known)) > 0)
            {
                var bucket = BucketOf(revocation);
                _digests[bucket] ^= DigestOf(revocation) ^ (known is null ? 0 : DigestOf(known));
                (_subjects[bucket] ??= []).Add(SubjectOf(revocation));
                _bySubject[SubjectOf(revocation)] = revocation;
                news.Add(revocation);
            }
        }

        return news;
    }

    /// <summary>All that a set with these digests may lack.</summary>
    public IEnumerable<Revocation> UnlikeThoseOf(IReadOnlyList<ulong> digests) =>
        from bucket in Enumerable.Range(0, Buckets)
        where digests.ElementAtOrDefault(bucket) != _digests[bucket]
        from subject in _subjects[bucket] ?? []
        select _bySubject[subject];

    public void DropThoseRunOut(DateTimeOffset now)
    {
        foreach (var (subject, revocation) in _bySubject.Where(entry => HasRunOut(entry.Value, now)))
        {
            _digests[BucketOf(revocation)] ^= DigestOf(revocation);
            _subjects[BucketOf(revocation)]!.Remove(subject);
            _bySubject.TryRemove(subject, out _);
        }
    }

    private static bool HasRunOut(Revocation revocation, DateTimeOffset now) =>
        revocation.UntilUnixSeconds > 0 && revocation.UntilUnixSeconds < now.ToUnixTimeSeconds();

    private static (string Person, ulong Link) SubjectOf(Revocation revocation) => (revocation.Person, revocation.Link);

    /// <summary>Of two orders in one millisecond, the one that revokes holds.</summary>
    private static (long, bool, long) OrderOf(Revocation revocation) =>
        (revocation.AtUnixMs, !revocation.IsLifted, revocation.UntilUnixSeconds);

    private static int BucketOf(Revocation revocation) =>
        (int)((XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(revocation.Person)) ^ revocation.Link) % Buckets);

    private static ulong DigestOf(Revocation revocation) => XxHash3.HashToUInt64(revocation.ToByteArray());

    private bool Holds((string Person, ulong Link) subject) => _bySubject.TryGetValue(subject, out var known) && !known.IsLifted;
}
