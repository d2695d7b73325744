using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Driver;

namespace Rondo.Control.Webhooks;

/// <summary>Sends each object's latest notice until the webhook takes it.</summary>
internal sealed class WebhookQueue(ClusterState cluster)
{
    private const int AtOnce = 4;

    /// <summary>The pause doubles after each failure, up to <see cref="LongestPause"/>.</summary>
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromDays(3);

    private readonly Dictionary<string, Delivery> _deliveries = [];
    private int _underWay;

    /// <summary>The stored notice, with what has become of it since.</summary>
    public NoticeStatus? Outcome(string name, NoticeStatus? stored)
    {
        if (!_deliveries.TryGetValue(name, out var delivery) || delivery.Notice.Id != stored?.Id)
        {
            return stored;
        }

        if (delivery.Notice.State != NoticeState.Sending)
        {
            _deliveries.Remove(name);
        }

        return delivery.Notice;
    }

    /// <summary>Takes the place of any earlier notice of the object that is still waiting.</summary>
    public void Send(string name, NoticeStatus notice, string type, MediaObjectStatus status)
    {
        if (_deliveries.GetValueOrDefault(name)?.Notice.Id == notice.Id)
        {
            return;
        }

        var failed = type == Notices.Failed;
        var data = new
        {
            Cluster = cluster.Inputs!.Name,
            Name = name,
            status.Title,
            status.Version,
            DurationSeconds = status.Duration?.Value.TotalSeconds,
            Reason = failed ? status.Failure?.Reason : null,
            Message = failed ? status.Message : null,
            Retrying = failed ? status.Failure?.Retrying : null,
        };
        var body = new { Type = type, Timestamp = notice.Since, Data = data };
        _deliveries[name] = new(ApiJson.Write(body)) { Notice = notice };
    }

    public void Forget(string name) => _deliveries.Remove(name);

    /// <summary>Marks those that are due as under way. The caller must then call each, outside the lock.</summary>
    public List<Func<CancellationToken, Task>> TakeDue()
    {
        if (cluster.Spec.Webhook is not { } webhook)
        {
            _deliveries.Clear();
            return [];
        }

        var keys = cluster.Inputs!.SecretNamed(webhook.SecretName)?.Values.ToList() ?? [];
        var due = _deliveries.Where(entry => entry.Value.Notice.State == NoticeState.Sending && entry.Value.NextAt <= cluster.Now);
        List<Func<CancellationToken, Task>> attempts = [];
        foreach (var (name, delivery) in due.Take(AtOnce - _underWay))
        {
            _underWay++;
            delivery.NextAt = DateTimeOffset.MaxValue;
            attempts.Add(async cancel =>
            {
                var problem = keys.Count == 0
                    ? $"The Secret {webhook.SecretName} is missing or empty."
                    : await WebhookCall.PostAsync(webhook.Url, delivery.Notice.Id!, delivery.Body, keys, cluster.Time.GetUtcNow(), cancel);
                cluster.Change(() => Settle(name, delivery, problem));
            });
        }

        return attempts;
    }

    private void Settle(string name, Delivery delivery, string? problem)
    {
        var state = problem is null ? NoticeState.Delivered
            : cluster.Now - delivery.Notice.Since > GiveUpAfter ? NoticeState.GivenUp
            : NoticeState.Sending;
        _underWay--;
        delivery.Notice = delivery.Notice with { State = state, Problem = problem };
        delivery.NextAt = cluster.Now + delivery.Pause;
        delivery.Pause = delivery.Pause * 2 < LongestPause ? delivery.Pause * 2 : LongestPause;
        cluster.Signal(name);
    }

    private sealed class Delivery(string body)
    {
        public string Body => body;

        public required NoticeStatus Notice { get; set; }

        public DateTimeOffset NextAt { get; set; }

        public TimeSpan Pause { get; set; } = FirstPause;
    }
}
