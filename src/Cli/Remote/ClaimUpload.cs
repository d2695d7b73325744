using System.Security.Cryptography;
using System.Text.Json;
using CliWrap;
using k8s.Models;
using Rondo.Api;
using Rondo.Api.Objects;

namespace Rondo.Cli.Remote;

/// <summary>
/// Copies a local file onto a claim of its own, through a short-lived pod. The claim stays with the object, so that the
/// source can be ingested again; disposing an upload that no object took deletes it.
/// </summary>
internal sealed class ClaimUpload(Kubectl kubectl, string cluster) : IAsyncDisposable
{
    private const string Mount = "/upload";
    private const int Attempts = 3;
    private const int CopyBufferBytes = 1 << 20;
    private const int Gibibyte = 1 << 30;

    /// <summary>The pod ends by itself after a day, in case this process is killed before it can delete the pod.</summary>
    private const int MaxSeconds = 24 * 3600;

    // A claim is larger than its file by a tenth and 100 MiB, for the file system's own needs.
    private const double OverheadFactor = 1.1;
    private const int OverheadBytes = 100 << 20;

    private readonly string _name = $"{cluster}-upload-{RandomNumberGenerator.GetHexString(8, lowercase: true)}";
    private bool _handedOver;

    /// <summary>Deletes the claims that were handed to an object, and that its spec no longer names.</summary>
    public static async Task DeleteEarlierAsync(Kubectl kubectl, MediaObject owner, CancellationToken cancel)
    {
        var owned = (await kubectl.ListAsync("pvc", cancel))
            .Select(claim => claim!["metadata"]!)
            .Where(claim => (string?)claim["ownerReferences"]?[0]?["uid"] == owner.Metadata.Uid)
            .Select(claim => (string)claim["name"]!);
        foreach (var name in owned.Except(SpecReferences.Claims(owner.Spec)))
        {
            await kubectl.RunAsync(["delete", "pvc", name, "--wait=false"], cancel);
        }
    }

    public async Task<ClaimSource> SendAsync(string path, Terminal terminal, CancellationToken cancel)
    {
        await using var file = File.OpenRead(path);
        var model = (await kubectl.GetAsync("statefulset", $"{cluster}-storage", cancel))?["spec"]?["template"]?["spec"]
            .Deserialize<V1PodSpec>(ApiJson.Options)
            ?? throw new CommandException($"{cluster} has no pods yet. Wait until it is Ready.");
        await kubectl.SendAsync("create", ApiJson.Write(Claim(file.Length)), cancel);
        await CreatePodAsync(model, cancel);
        terminal.Say($"Copying {Figures.Bytes(file.Length)} to the claim {_name}.");
        await kubectl.RunAsync(["wait", "--for=condition=Ready", "--timeout=5m", $"pod/{_name}"], cancel);

        for (var attempt = 1; ; attempt++)
        {
            var complete = await CopyAsync(file, terminal, cancel);
            if (complete)
            {
                break;
            }

            if (attempt == Attempts)
            {
                throw new CommandException($"The copy was cut short {Attempts} times. Try again, or add the title by URL.");
            }
        }

        await kubectl.RunAsync(["delete", "pod", _name], cancel);
        return new() { Name = _name, Path = "source" };
    }

    /// <summary>Has Kubernetes delete the claim with the object.</summary>
    public async Task HandOverAsync(MediaObject owner, CancellationToken cancel)
    {
        _handedOver = true;
        var patch = new
        {
            Metadata = new
            {
                OwnerReferences = new[] { new { owner.ApiVersion, owner.Kind, owner.Metadata.Name, owner.Metadata.Uid } },
            },
        };
        await kubectl.RunAsync(["patch", "pvc", _name, "--type=merge", $"--patch={ApiJson.Write(patch)}"], cancel);
    }

    public async ValueTask DisposeAsync()
    {
        if (!_handedOver)
        {
            // An error here is ignored, so that it does not hide the failure that interrupted the upload.
            Task deleting = kubectl.RunAsync(["delete", "pod,pvc", _name, "--ignore-not-found", "--wait=false"], default);
            await deleting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>A quota needs requests and limits. If a LimitRange refuses small ones, a storage node's are known to pass.</summary>
    private async Task CreatePodAsync(V1PodSpec model, CancellationToken cancel)
    {
        var little = new Dictionary<string, ResourceQuantity> { ["cpu"] = new("200m"), ["memory"] = new("64Mi") };
        try
        {
            await kubectl.SendAsync("create", ApiJson.Write(Pod(model, new() { Requests = little, Limits = little })), cancel);
        }
        catch (CommandException refusal) when (!refusal.Message.Contains("exceeded quota", StringComparison.Ordinal))
        {
            await kubectl.SendAsync("create", ApiJson.Write(Pod(model, model.Containers[0].Resources)), cancel);
        }
    }

    /// <summary>Returns whether the whole file arrived. The size is checked because a broken connection looks like end of file.</summary>
    private async Task<bool> CopyAsync(FileStream file, Terminal terminal, CancellationToken cancel)
    {
        const string script = $"cat > {Mount}/source && sync {Mount}/source && wc -c < {Mount}/source";
        file.Position = 0;
        var stored = await kubectl.RunAsync(["exec", "--stdin", _name, "--", "sh", "-c", script], cancel, PipeSource.Create(FeedAsync));
        terminal.ShowProgress(_name, null);
        return stored.Trim() == $"{file.Length}";

        async Task FeedAsync(Stream input, CancellationToken stop)
        {
            var buffer = new byte[CopyBufferBytes];
            while (await ReadAsync(file, buffer, stop) is > 0 and var read)
            {
                await input.WriteAsync(buffer.AsMemory(0, read), stop);
                terminal.ShowProgress(_name, 100.0 * file.Position / file.Length);
            }
        }
    }

    /// <summary>CliWrap takes an IOException of its input for a closed pipe, which would hide that the file cannot be read.</summary>
    private static async Task<int> ReadAsync(FileStream file, byte[] buffer, CancellationToken cancel)
    {
        try
        {
            return await file.ReadAsync(buffer, cancel);
        }
        catch (IOException error)
        {
            throw new CommandException(error.Message);
        }
    }

    /// <summary>A claim for a file of this size, in whole gibibytes as most providers require.</summary>
    private object Claim(long bytes) => new
    {
        ApiVersion = "v1",
        Kind = "PersistentVolumeClaim",
        Metadata = new { Name = _name },
        Spec = new
        {
            AccessModes = (string[])["ReadWriteOnce"],
            Resources = new { Requests = new { Storage = $"{Math.Ceiling(((bytes * OverheadFactor) + OverheadBytes) / Gibibyte)}Gi" } },
        },
    };

    /// <summary>Runs the cluster's own image as its own user, which the namespace is known to allow.</summary>
    private V1Pod Pod(V1PodSpec model, V1ResourceRequirements resources) => new()
    {
        ApiVersion = "v1",
        Kind = "Pod",
        Metadata = new() { Name = _name },
        Spec = new()
        {
            RestartPolicy = "Never",
            TerminationGracePeriodSeconds = 1,
            AutomountServiceAccountToken = false,
            SecurityContext = model.SecurityContext,
            ImagePullSecrets = model.ImagePullSecrets,
            Volumes = [new() { Name = "upload", PersistentVolumeClaim = new() { ClaimName = _name } }],
            Containers =
            [
                new()
                {
                    Name = "upload",
                    Image = model.Containers[0].Image,
                    ImagePullPolicy = model.Containers[0].ImagePullPolicy,
                    SecurityContext = model.Containers[0].SecurityContext,
                    Resources = resources,
                    Command = ["sleep", $"{MaxSeconds}"],
                    VolumeMounts = [new() { Name = "upload", MountPath = Mount }],
                },
            ],
        },
    };
}
