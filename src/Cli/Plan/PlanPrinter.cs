using Rondo.Core.Admission;
using Rondo.Core.Planning;

namespace Rondo.Cli.Plan;

/// <summary>Prints a plan as text and tables.</summary>
internal static class PlanPrinter
{
    private const int MaxSuggestedStripe = 64;

    private static readonly Dictionary<Resource, (string Name, string Remedy)> Resources = new()
    {
        [Resource.Disk] = ("disk time", "storage.replicas, storage.disk"),
        [Resource.Buffer] = ("buffer memory", "interface.replicas, interface.serving.buffer"),
        [Resource.Overhead] = ("serving time", "interface.replicas, interface.serving.bandwidth and .requests"),
        [Resource.Link] = ("link bandwidth", "network.uplink, network.linkBandwidth, more nodes"),
    };

    public static void Print(PlanReport plan, IReadOnlyList<int> speeds)
    {
        var roles = plan.Nodes.CountBy(node => node.Role).Select(role => $"{role.Value} {role.Key.ToLowerInvariant()}");
        Console.WriteLine($"Cluster {plan.Cluster} has {string.Join(", ", roles)} nodes.");
        Console.WriteLine($"Its layout's safe speeds: {Figures.List(plan.SafeSpeeds)}\n");
        if (plan.Nodes[0].Cell is not null)
        {
            Output.Table(
                ["Node", "Row", "Column"],
                plan.Nodes.Select(node => new[] { node.Name, $"{node.Cell?.Row}", $"{node.Cell?.Column}" }));
            Console.WriteLine();
        }

        if (plan.Objects.Count > 0)
        {
            Output.Table(
                ["Object", "Bitrate", "Stripe", "Stagger", "Copies", "Safe speeds", "Nodes", "Note"], plan.Objects.Select(Row));
            Console.WriteLine();
        }

        PrintCapacity(plan.FloorCapacity);
        if (plan.Capacity.Viewers < plan.FloorCapacity.Viewers)
        {
            Console.WriteLine($"That is with every viewer at the floor. Up to {plan.Capacity.Viewers} can all have the top rendition.");
        }

        Console.WriteLine();
        Output.Table(
            ["Link toward viewers", "Rate", "Holds"],
            plan.ViewerLinks.Select(link => link.BytesPerSecond is { } rate
                ? new[] { link.Name, $"{Figures.Bitrate(8 * rate)}, declared", $"{link.Viewers} viewers" }
                : [link.Name, "measured when it runs", "not counted"]));
        Console.WriteLine($"\nThis assumes:\n{string.Join('\n', plan.Assumptions.Select(assumption => $"- {assumption}"))}");
        if (plan.LayoutsForSpeeds is { } layouts)
        {
            Console.WriteLine();
            PrintLayouts(layouts, speeds);
        }
    }

    public static void PrintLayouts(IReadOnlyList<StripeOption> layouts, IReadOnlyList<int> speeds)
    {
        var asked = string.Join(", ", speeds.Select(speed => $"{speed}x"));
        if (layouts.Count > 0)
        {
            Console.WriteLine($"Layouts on which {asked} load every node evenly:");
            Output.Table(
                ["Stripe factor", "Staggers"],
                layouts.Select(layout => new[] { $"{layout.StripeFactor}", Figures.List(layout.Staggers) }));
            return;
        }

        var wider = LayoutSearch.ForSpeeds(speeds, MaxSuggestedStripe).LastOrDefault();
        Console.WriteLine($"No stripe on these nodes makes {asked} safe.");
        if (wider is not null)
        {
            Console.WriteLine($"The narrowest that does is stripeFactor {wider.StripeFactor} with stagger {wider.Staggers[0]}.");
        }
    }

    private static void PrintCapacity(Capacity capacity)
    {
        Console.WriteLine(capacity.Binds is { } binds
            ? $"It holds {capacity.Viewers} viewers. Then {Resources[binds].Name} runs out, first at {capacity.Where}."
            : $"It holds more than {capacity.Viewers} viewers, the largest crowd that is tried.");
        Output.Table(
            ["Resource", "Reserved", "Raised by"],
            capacity.Shares.Select(share =>
                new[] { Resources[share.Key].Name, Figures.Percent(share.Value), Resources[share.Key].Remedy }));
    }

    private static string?[] Row(PlannedObject planned) =>
    [
        planned.Name, planned.Bitrate is { } rate ? Figures.Bitrate(rate) : null,
        $"{planned.Placement?.StripeFactor}", $"{planned.Placement?.Stagger}", $"{planned.Placement?.Copies}",
        Figures.List(planned.SafeSpeeds), Figures.List(planned.Placement?.Nodes), planned.Message,
    ];
}
