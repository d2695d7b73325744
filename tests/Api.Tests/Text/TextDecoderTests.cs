using System.Text;
using Rondo.Api.Text;

namespace Rondo.Api.Tests.Text;

public sealed class TextDecoderTests
{
    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public void Unicode_is_read_with_or_without_its_mark(string name, bool marked)
    {
        var bytes = Encoding.GetEncoding(name).GetBytes((marked ? "\uFEFF" : "") + "path: 講義 é.mp4\r\nkind: x\r");
        var decoded = TextDecoder.Decode(bytes);
        Assert.Equal(("path: 講義 é.mp4\nkind: x\n", false), (decoded.Text, decoded.Guessed));
    }

    [Theory]
    [InlineData(1252, null, "path: Café – leçon n°1.mp4")]
    [InlineData(1250, "pl", "Zażółć gęślą jaźń")]
    [InlineData(1251, "ru-RU", "Привет")]
    [InlineData(1251, null, "path: Первая лекция по истории русской литературы.mp4")]
    [InlineData(932, null, "path: これは日本の歴史についての最初の講義です.mp4")]
    public void A_code_page_is_guessed_and_said_to_be(int codePage, string? language, string text)
    {
        var decoded = TextDecoder.Decode(CodePagesEncodingProvider.Instance.GetEncoding(codePage)!.GetBytes(text), language);
        Assert.Equal((text, true), (decoded.Text, decoded.Guessed));
    }
}
