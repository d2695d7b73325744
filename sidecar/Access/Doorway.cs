using Microsoft.AspNetCore.Http;
using Rondo.Nodes;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Runtime;

namespace Rondo.Sidecar.Access;

/// <summary>Takes the link from a request to the viewer port, and puts it before the gatekeeper.</summary>
internal sealed class Doorway(Gatekeeper gate, NodeContext node, LinkReader links)
{
    private readonly LineTickets _tickets = new(node.Maps, node.Clock);

    public static string? LinkIn(HttpContext context) => context.Request.Query[UrlSignature.Parameter];

    /// <inheritdoc cref="Gatekeeper.Check"/>
    public async ValueTask<Pass?> CheckAsync(string name, string? link, TimeSpan grace = default) =>
        gate.Check(name, link is not null, await ReadAsync(name, link), grace);

    /// <summary>Someone who came in time is let in, although the link has expired while they waited in the line.</summary>
    public async ValueTask<Pass?> CheckNewcomerAsync(HttpContext context, string name)
    {
        var link = LinkIn(context);
        var pass = await ReadAsync(name, link);
        var waited = pass is null ? TimeSpan.Zero : _tickets.TimeWaited(context.Request.Query["ticket"], name, pass.Permit.Link);
        return gate.Check(name, link is not null, pass, waited);
    }

    private async ValueTask<Pass?> ReadAsync(string name, string? link)
    {
        try
        {
            return await links.ReadAsync(link, name, node.Map, node.Spec);
        }
        catch (ViewerException) when (!gate.IsSigned(name))
        {
            return null;
        }
    }
}
