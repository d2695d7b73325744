using System.Diagnostics;
using System.Globalization;
using Rondo.Api.Objects;

namespace Rondo.Kubernetes.Tests;

public sealed class ControllerTests(Installation installation)
{
    private const int Library = 2000;

    [Fact]
    public async Task A_cluster_at_rest_is_not_written_to()
    {
        await installation.OriginAsync();
        var leader = await installation.OperatorPodAsync();
        await Wait.UntilAsync(async () => await WritesDuringAsync(passes: 1) == 0, "earlier Events to be written");
        Assert.Equal(0, await WritesDuringAsync(passes: 5));
        installation.Report("At rest: no write to the API server in five reconciles.");

        async Task<double> WritesAsync() =>
            await MetricAsync(
                "rondo_operator_api_requests_total") - await MetricAsync("rondo_operator_api_requests_total{method=\"GET\"");

        async Task<double> WritesDuringAsync(int passes)
        {
            const string Passes = "rondo_operator_reconciles_total{kind=\"MediaCluster\"";
            var before = await WritesAsync();
            var target = await MetricAsync(Passes) + passes;
            await Wait.UntilAsync(async () => await MetricAsync(Passes) >= target, "reconciles");
            return await WritesAsync() - before;
        }

        Task<double> MetricAsync(string prefix) => installation.Operator.MetricAsync(leader, prefix);
    }

    [Fact]
    public async Task Drift_is_repaired_unless_the_cluster_is_paused()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        var keys = await origin.Space.GetAsync<V1Secret>("main-control");
        await space.KubectlAsync($"annotate {Origin.Resource} rondo.media/paused=true");
        await origin.UntilAsync(status => status.Conditions.Condition("Reconciled")!.Reason == "Paused", "the pause");
        await space.KubectlAsync("delete service/main-admin secret/main-control");
        await space.PatchAsync("ingress/main", "{spec: {ingressClassName: other}}");

        // Keys are kept even while paused, so their return shows that a reconcile has seen the damage.
        Assert.Equal(keys!.Data, (await space.UntilAsync<V1Secret>("main-control", _ => true, "the keys")).Data);
        Assert.Null(await space.GetAsync<V1Service>("main-admin"));

        await space.KubectlAsync($"annotate {Origin.Resource} rondo.media/paused-");
        await space.UntilAsync<V1Service>("main-admin", _ => true, "the Service");
        await space.UntilAsync<V1Ingress>("main", ingress => ingress.Spec.IngressClassName == "absent", "the Ingress");
        await Wait.UntilAsync(async () => (await origin.EventsAsync("Repaired"))
            .Any(found => found.Message.Contains("Ingress main", StringComparison.Ordinal)), "an Event");
    }

    [Fact]
    public async Task What_cannot_be_applied_is_a_condition_and_disturbs_nothing()
    {
        var origin = await installation.OriginAsync();
        await origin.Space.PatchAsync(
            Origin.Resource, "{spec: {storage: {size: 2Gi}, manager: {podTemplate: {spec: {nodeSelecter: {a: b}}}}}}");
        var conditions =
            (await origin.UntilAsync(status => !status.Conditions.Holds("Reconciled"), "the refusal")).Status!.Conditions;
        Assert.Contains("nodeSelecter", conditions.Condition("Reconciled")!.Message);
        Assert.True(conditions.Holds("Ready"));

        var claim = await origin.Space.GetAsync<V1PersistentVolumeClaim>("data-main-storage-0");
        var expandable = await origin.Space.KubectlAsync(
            $"get storageclass {claim!.Spec.StorageClassName} -o jsonpath={{.allowVolumeExpansion}}") == "true";
        Assert.Equal(expandable ? "2Gi" : "1Gi", $"{claim.Spec.Resources.Requests["storage"]}");
        Assert.Equal(!expandable, conditions.Condition("VolumesSized")!.Reason == "CannotExpand");
        await origin.Space.PatchAsync(Origin.Resource, "{spec: {storage: {size: 1Gi}, manager: {podTemplate: null}}}");
    }

    [Fact]
    public async Task Among_two_thousand_objects_a_change_to_one_is_prompt_and_the_operator_stays_small()
    {
        var origin = await installation.OriginAsync();
        var space = origin.Space;
        var leader = await installation.OperatorPodAsync();

        // Ropes are whole objects, in the map and playable, that need no Job each.
        await Parallel.ForAsync(
            0, Library, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (index, cancel) => await space.Client.CreateAsync(
            new MediaObject
            {
                Metadata = new()
                {
                    Name = $"excerpt-{index}",
                    NamespaceProperty = space.Name,
                    Labels = new Dictionary<string, string> { ["library"] = "" },
                },
                Spec = new()
                {
                    Cluster = "main",
                    Rope = new() { Parts = [new() { Object = Origin.Title, End = Api.Values.Duration.FromSeconds(10) }] },
                },
            },
            cancel));
        await origin.ReadyAsync($"excerpt-{Library - 1}");
        await Wait.UntilAsync(async () =>
            (await space.ListAsync<MediaObject>("library")).All(item => item.Status?.Phase == ObjectPhase.Ready), "the library");

        var slowest = TimeSpan.Zero;
        foreach (var name in new[] { "excerpt-7", "excerpt-1000", "excerpt-1999" })
        {
            var item = await space.GetAsync<MediaObject>(name);
            var clock = Stopwatch.StartNew();
            item = await space.Client.MergeAsync(item!,
                new { spec = new { rope = new { parts = new[] { new { @object = Origin.Title, end = "20s" } } } } }, default);
            while ((await space.GetAsync<MediaObject>(name))!.Status!.ObservedGeneration != item.Generation()
                && clock.Elapsed.TotalMinutes < 1)
            {
                await Task.Delay(20);
            }

            slowest = clock.Elapsed > slowest ? clock.Elapsed : slowest;
        }

        var peak = (await installation.Operator.KubectlAsync($"exec {leader} -- grep VmHWM /proc/1/status"))
            .Split((char[])[' ', '\t'], StringSplitOptions.RemoveEmptyEntries)[1];
        var megabytes = long.Parse(peak, CultureInfo.InvariantCulture) * 1024 / 1e6;
        installation.Report(
            $"{Library} Ready ropes: the slowest of three edits was acted on in {slowest.TotalSeconds:0.00} s; "
            + $"the operator's peak was {megabytes:0} MB.");

        using var _ = await space.Client.OpenAsync(
            HttpMethod.Delete, $"apis/rondo.media/v1alpha1/namespaces/{space.Name}/mediaobjects?labelSelector=library", null,
            default);
        await origin.UntilAsync(status => status.Objects == 1, "the library to go");
        Assert.InRange(slowest.TotalSeconds, 0, 2);
        Assert.InRange(megabytes, 0, 300);
    }
}
