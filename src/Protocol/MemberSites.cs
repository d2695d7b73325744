using Rondo.Core.Network;

namespace Rondo.Protocol;

internal static class MemberSites
{
    /// <summary>Where each node is, for the routes of either topology.</summary>
    public static IEnumerable<(string Name, Site Site, Cell Cell)> Sites(this IEnumerable<Member> members) =>
        members.Select(member => (member.Name, new Site(member.Host, member.Zone), new Cell(member.Row, member.Column)));
}
