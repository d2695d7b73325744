using System.Security.Cryptography;
using System.Text;
using Grpc.Core;
using Rondo.Nodes.Runtime;

namespace Rondo.Nodes.Storage.Archiving;

/// <summary>
/// Which cluster may write under the prefix. One that wants to take it over leaves a challenge there, which a living owner answers.
/// That needs no clock that the two agree on, and costs the owner only reads.
/// </summary>
internal sealed class Ownership(NodeContext node, ArchiveAccess archive)
{
    private const int IdBytes = 4;

    private static readonly TimeSpan AnswerPeriod = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AnswerRecheck = TimeSpan.FromSeconds(1);

    /// <summary>Each of the owner's storage nodes gets two chances.</summary>
    private static readonly TimeSpan Patience = AnswerPeriod * 2.5;

    /// <summary>The owner that left this node's last challenge unanswered, and the challenge.</summary>
    private (string Owner, string Challenge)? _silent;
    private string? _answered;

    /// <summary>The stream key tells two clusters of one name apart, and outlasts restarts.</summary>
    private string ClusterId =>
        $"{node.Map.Cluster.Name}-{Convert.ToHexStringLower(SHA256.HashData(node.Map.Cluster.StreamKey.Span), 0, IdBytes)}";

    /// <summary>Takes the prefix if it is free or the spec takes it over.</summary>
    /// <returns>The cluster that has it; null when that is this one.</returns>
    public async Task<string?> OtherOwnerAsync(CancellationToken cancel)
    {
        var owner = await archive.ReadTextAsync(ArchiveFormat.OwnerKey, cancel);
        if (owner != ClusterId && (owner is null || owner == node.Spec.Archive?.TakeOverFrom))
        {
            await WriteAsync(ArchiveFormat.OwnerKey, ClusterId, cancel);
            owner = await archive.ReadTextAsync(ArchiveFormat.OwnerKey, cancel)
                ?? throw CallFaults.Unavailable("The bucket does not return what was written to it.");
        }

        return owner == ClusterId ? null : owner;
    }

    public async Task RequireAsync(CancellationToken cancel)
    {
        if (await OtherOwnerAsync(cancel) is { } other)
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, $"The prefix belongs to the cluster {other}.");
        }
    }

    /// <exception cref="RpcException">FAILED_PRECONDITION when another cluster has the prefix and is alive.</exception>
    public async Task ChallengeAsync(CancellationToken cancel)
    {
        _silent = null;
        if (await OtherOwnerAsync(cancel) is not { } owner)
        {
            return;
        }

        var challenge = $"{ClusterId} {node.NewId():x}";
        await WriteAsync(ArchiveFormat.ChallengeKey, challenge, cancel);
        for (var end = node.Now + Patience; node.Now < end;)
        {
            await node.Clock.DelayAsync(AnswerRecheck, cancel);
            await RequireSilenceAsync(owner, challenge, cancel);
        }

        _silent = (owner, challenge);
    }

    public async Task TakeOverAsync(CancellationToken cancel)
    {
        if (_silent is var (owner, challenge) && owner == await OtherOwnerAsync(cancel))
        {
            await RequireSilenceAsync(owner, challenge, cancel);
            await WriteAsync(ArchiveFormat.OwnerKey, ClusterId, cancel);
            await archive.DeleteAsync(ArchiveFormat.ChallengeKey, cancel);
        }

        _silent = null;
        await RequireAsync(cancel);
    }

    /// <summary>Runs for as long as the node does.</summary>
    public async Task AnswerChallengesAsync()
    {
        while (true)
        {
            await node.Clock.DelayAsync(AnswerPeriod);
            try
            {
                await (node.Spec.Archive is null ? Task.CompletedTask : AnswerAsync(CancellationToken.None));
            }
            catch (RpcException)
            {
                // Control reports a bucket that fails.
            }
        }
    }

    private async Task AnswerAsync(CancellationToken cancel)
    {
        var challenge = await archive.ReadTextAsync(ArchiveFormat.ChallengeKey, cancel);
        if (challenge is not null && challenge != _answered && await archive.ReadTextAsync(ArchiveFormat.OwnerKey, cancel) == ClusterId)
        {
            await WriteAsync(ArchiveFormat.AnswerKey, challenge, cancel);
            _answered = challenge;
        }
    }

    private async Task RequireSilenceAsync(string owner, string challenge, CancellationToken cancel)
    {
        // In this order, since the owner answers only the latest challenge.
        var latest = await archive.ReadTextAsync(ArchiveFormat.ChallengeKey, cancel);
        if (await archive.ReadTextAsync(ArchiveFormat.AnswerKey, cancel) == challenge)
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, $"The prefix belongs to the cluster {owner}, which is still running.");
        }

        if (latest != challenge)
        {
            throw CallFaults.Of(StatusCode.FailedPrecondition, "Another restore from this prefix has begun.");
        }
    }

    private Task WriteAsync(string key, string text, CancellationToken cancel) =>
        archive.PutAsync(key, Encoding.UTF8.GetBytes(text), cancel);
}
