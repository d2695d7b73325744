using Rondo.Core.Admission.Managing;
using Rondo.Core.Caching;
using Rondo.Core.Streams;
using Rondo.Core.Titles;

namespace Rondo.Core.Tests.Caching;

public sealed class PopularTitlesTests
{
    private static readonly TitleSize News = new(new("news", "1"), 1000);
    private static readonly TitleSize Film = new(new("film", "1"), 1000);
    private static readonly PopularityRules Rules = new(TimeSpan.FromSeconds(100), Threshold: 4, CacheBytes: News.Bytes);

    private readonly PopularTitles _popular = new();

    [Fact]
    public void A_title_gets_an_owner_at_the_threshold_and_keeps_it_down_to_half()
    {
        Start(News, 0, 10, 20);
        Assert.Empty(Assign(25, Owner("a")));

        Start(News, 30);
        Assert.Equal([News.Id], Assign(35, Owner("a"))["a"]);
        Assert.Equal([News.Id], Assign(115, Owner("a"))["a"]);
        Assert.Empty(Assign(125, Owner("a")));
    }

    [Fact]
    public void The_more_popular_title_gets_the_room_when_there_is_too_little()
    {
        Start(News, 1, 2, 3, 4);
        Start(Film, 5, 6, 7, 8, 9);

        Assert.Equal([Film.Id], Assign(10, Owner("a"))["a"]);
        Assert.Equal([News.Id], Assign(11, Owner("a"), Owner("b"))["b"]);
    }

    [Fact]
    public void A_title_whose_owner_is_busy_gets_another()
    {
        Start(News, 1, 2, 3, 4);
        Assert.Single(Assign(5, Owner("a"), Owner("b")));

        Assert.Equal(2, Assign(6, Owner("a", share: 0.9, News.Id), Owner("b")).Count);
    }

    [Fact]
    public void A_new_manager_leaves_a_cached_title_where_it_is_for_one_window()
    {
        _popular.Inherit(News, "b", Rules, TimeSpan.Zero);

        Assert.Equal("b", Assert.Single(Assign(99, Owner("a"), Owner("b"))).Key);
        Assert.Empty(Assign(101, Owner("a"), Owner("b")));
    }

    private static OwnerState Owner(string name, double share = 0, params ObjectVersion[] cached) =>
        new(name, 1, true, share, cached.ToHashSet());

    private void Start(TitleSize title, params int[] seconds) =>
        Array.ForEach(seconds, at => _popular.Record(title, TimeSpan.FromSeconds(at)));

    private ILookup<string, ObjectVersion> Assign(int second, params OwnerState[] owners) =>
        _popular.Assign(owners, Rules, TimeSpan.FromSeconds(second));
}
