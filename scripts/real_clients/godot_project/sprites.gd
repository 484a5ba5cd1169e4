## Many turned, half-transparent sprites with a block-compressed texture, as in a 2D game.
extends Node2D

const COUNT: int = 600
const TEXTURE_SIZE: int = 256


func _ready() -> void:
	var texture: ImageTexture = badge()
	var random: RandomNumberGenerator = RandomNumberGenerator.new()
	random.seed = 1
	for index: int in COUNT:
		var sprite: Sprite2D = Sprite2D.new()
		sprite.texture = texture
		sprite.position = Vector2(random.randf(), random.randf()) * get_viewport_rect().size
		sprite.rotation = random.randf() * TAU
		sprite.scale = Vector2.ONE * random.randf_range(0.25, 0.7)
		add_child(sprite)


## The blocks are written here, since only Godot's editor has a compressor. Each is one of BC3,
## with a ramp between two alphas and two colors.
func badge() -> ImageTexture:
	var blocks: StreamPeerBuffer = StreamPeerBuffer.new()
	var side: int = TEXTURE_SIZE >> 2
	for y: int in side:
		for x: int in side:
			var from_middle: float = (Vector2(x, y) / side - Vector2(0.5, 0.5)).length()
			var alpha: int = clampi(roundi(900 * (0.5 - from_middle)), 8, 230)
			var color: int = (x >> 1) << 11 | y << 5 | 16
			blocks.put_u64(alpha | (alpha - 8) << 8 | 0x688688688688 << 16)
			blocks.put_u64((color | 0x0843) | color << 16 | 0x78787878 << 32)
	return ImageTexture.create_from_image(Image.create_from_data(
			TEXTURE_SIZE, TEXTURE_SIZE, false, Image.FORMAT_DXT5, blocks.data_array))
